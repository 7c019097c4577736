/** Chooses the server's binary. */

import { execFile, type ExecFileException } from 'node:child_process';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import * as vscode from 'vscode';
import { NAME } from './protocol.ts';

export const PATH_SETTING = `${NAME}.server.path`;

export interface Executable {
  command: string;
  /** Never in the workspace: a bare command may be looked up here. */
  cwd: string;
  isBundled: boolean;
}

export function chooseExecutable(extensionPath: string): Executable {
  const configured = configuredCommand();
  const bundled = join(extensionPath, 'dist', process.platform === 'win32' ? `${NAME}.exe` : NAME);
  return { command: configured ?? bundled, cwd: extensionPath, isBundled: configured === undefined };
}

function configuredCommand(): string | undefined {
  const { isTrusted, workspaceFolders } = vscode.workspace;
  // In Restricted Mode this is the user's own value: the manifest lists the setting as restricted.
  const setting = vscode.workspace.getConfiguration().get<unknown>(PATH_SETTING);
  if (typeof setting !== 'string' || !setting.trim()) return undefined;
  const path = setting
    .trim()
    .replace(/^~(?=[/\\])/, () => homedir())
    .replace(/^\$\{workspaceFolder\}/, '.');
  if (isAbsolute(path) || !/[/\\]/.test(path)) return path;
  // Even the user's own relative path leads to a file that came with the workspace.
  const folder = isTrusted ? workspaceFolders?.[0] : undefined;
  return folder && resolve(folder.uri.fsPath, path);
}

/** The binary's name and version. Throws an error that says what to do if it is no working server. */
export async function identify({ command, cwd, isBundled }: Executable): Promise<string> {
  let problem: string;
  try {
    const { stdout } = await promisify(execFile)(command, ['--version'], { cwd, timeout: 60_000 });
    if (stdout.startsWith(`${NAME} `)) return stdout.trim();
    problem = `is not ${NAME}`;
  } catch (error) {
    const { code, signal, stderr } = error as ExecFileException;
    if (code === 'ENOENT') problem = 'was not found';
    else if (code === 'EACCES') problem = 'is not executable';
    else problem = `does not run (${stderr?.trim().split('\n')[0] || signal || code})`;
  }
  const cure = isBundled
    ? `Install the extension's package for ${process.platform}-${process.arch}, or name a server in ${PATH_SETTING}.`
    : `Correct ${PATH_SETTING}, or clear it to use the server in the extension.`;
  throw new Error(`The AngularJS server ${command} ${problem}. ${cure}`);
}
