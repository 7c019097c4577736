/** The module graph's page: filter, zoom, and the way back to the source. */

import type { GraphRequest, ModuleGraph } from '../src/protocol.ts';
import { draw } from './picture.ts';

/** Below this the names cannot be read, so a large graph scrolls until the user asks for all of it. */
const LEAST_READABLE_SCALE = 0.7;
const ZOOM_STEP = 1.25;

const editor = acquireVsCodeApi();
const send = (request: GraphRequest) => editor.postMessage(request);
const byId = (id: string) => document.getElementById(id) as HTMLElement;
const canvas = byId('canvas');
const filter = byId('filter') as HTMLInputElement;

let graph: ModuleGraph = { nodes: [], edges: [] };
let picture: SVGSVGElement | undefined;
let scale = 1;

/** How a library is split into modules would only crowd the picture. */
function withoutLibraryParts({ nodes, edges }: ModuleGraph): ModuleGraph {
  const libraries = new Set(nodes.filter((node) => node.kind === 'library').map((node) => node.id));
  const kept = edges.filter(({ from, to }) => !libraries.has(from) || !libraries.has(to));
  const joined = new Set(kept.flatMap(({ from, to }) => [from, to]));
  const required = new Set(edges.map(({ to }) => to));
  return { nodes: nodes.filter(({ id }) => joined.has(id) || !required.has(id)), edges: kept };
}

/** The modules whose names hold the text, with those that they require and those that require them. */
function around(text: string): ModuleGraph {
  const matches = new Set(graph.nodes.filter((node) => node.name.toLowerCase().includes(text)).map((node) => node.id));
  const edges = graph.edges.filter(({ from, to }) => matches.has(from) || matches.has(to));
  const shown = new Set([...matches, ...edges.flatMap(({ from, to }) => [from, to])]);
  return { nodes: graph.nodes.filter((node) => shown.has(node.id)), edges };
}

function render(): void {
  const shown = around(filter.value.trim().toLowerCase());
  picture = shown.nodes.length > 0 ? draw(shown, (id) => send({ kind: 'open', id })) : undefined;
  canvas.replaceChildren(picture ?? 'No module has that in its name.');
  zoom(Math.max(fittingScale(), LEAST_READABLE_SCALE));
  picture?.querySelector('.root')?.scrollIntoView({ block: 'center' });
}

function fittingScale(): number {
  const { width = 1, height = 1 } = picture?.viewBox.baseVal ?? {};
  return Math.min(1, canvas.clientWidth / width, canvas.clientHeight / height);
}

function zoom(to: number): void {
  if (!picture) return;
  const { scrollLeft, scrollTop, clientWidth, clientHeight } = canvas;
  const growth = to / scale;
  scale = to;
  picture.setAttribute('width', String(Math.floor(picture.viewBox.baseVal.width * scale)));
  picture.setAttribute('height', String(Math.floor(picture.viewBox.baseVal.height * scale)));
  const keepCentre = (offset: number, size: number) => (offset + size / 2) * growth - size / 2;
  canvas.scrollTo(keepCentre(scrollLeft, clientWidth), keepCentre(scrollTop, clientHeight));
}

let typing: number | undefined;
filter.addEventListener('input', () => {
  clearTimeout(typing);
  typing = window.setTimeout(render, 200);
});
byId('smaller').addEventListener('click', () => zoom(scale / ZOOM_STEP));
byId('larger').addEventListener('click', () => zoom(scale * ZOOM_STEP));
byId('fit').addEventListener('click', () => zoom(fittingScale()));
window.addEventListener('message', ({ data }: MessageEvent<ModuleGraph>) => {
  graph = withoutLibraryParts(data);
  render();
});
send({ kind: 'graph' });
