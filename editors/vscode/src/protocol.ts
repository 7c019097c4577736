/** The server's additions to the Language Server Protocol, and the messages of the webview. */

import type { Location } from 'vscode-languageclient';

export const NAME = 'angularjs-analyzer';
export const STATUS_NOTIFICATION = `${NAME}/status`;
/** The command of code lenses, which the editor runs itself. */
export const SHOW_LOCATIONS = `${NAME}.showLocations`;

export interface Status {
  state: 'indexing' | 'ready' | 'error';
  message: string | null;
  apps: string[];
  files: number;
  injections: number;
  resolved: number;
  unknown: number;
  undecided: number;
  /** Each is a title, and a line for each cause with its cure. */
  blind_spots?: string[];
}

export interface ModuleNode {
  id: string;
  name: string;
  kind: 'root' | 'module' | 'library' | 'missing';
  location: Location | null;
}

export interface ModuleGraph {
  nodes: ModuleNode[];
  /** `from` requires `to`. */
  edges: { from: string; to: string }[];
}

export interface ServerCommands {
  fixAll: { argument: { uri?: string }; result: { fixed: number; refused: number } };
  why: { argument: { name: string; uri?: string }; result: { text: string } };
  init: { argument: { uri?: string }; result: null };
  moduleGraph: { argument: { uri?: string }; result: ModuleGraph };
}

/** What the graph's webview asks of the extension. */
export type GraphRequest = { kind: 'graph' } | { kind: 'open'; id: string };
