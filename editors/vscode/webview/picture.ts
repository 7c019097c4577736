/** Lays a module graph out, and draws it as SVG. */

import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel, type Point } from '@dagrejs/dagre';
import type { ModuleGraph, ModuleNode } from '../src/protocol.ts';

const NODE_HEIGHT = 26;
const NODE_PADDING = 12;
const MARGIN = 16;

export function draw({ nodes, edges }: ModuleGraph, open: (id: string) => void): SVGSVGElement {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ rankdir: 'LR', nodesep: 10, edgesep: 6, ranksep: 70, marginx: MARGIN, marginy: MARGIN });
  // The layout keys plain objects by id, and a module can be called `constructor`.
  const key = (id: string) => `:${id}`;
  const measure = textMeasure();
  for (const { id, name } of nodes) {
    graph.setNode(key(id), { width: measure(name) + 2 * NODE_PADDING, height: NODE_HEIGHT });
  }
  for (const { from, to } of edges) graph.setEdge(key(from), key(to), {});
  layout(graph);

  const arrows = edges.map(({ from, to }) => {
    const [tail, head] = [graph.node(key(from)), graph.node(key(to))];
    const route = graph.edge(key(from), key(to)).points ?? [];
    const [start, end] = [side(tail, 1), side(head, -1)];
    // Only an edge of a cycle runs backward, and keeps the ends that the layout gave it.
    const points = start.x < end.x ? [start, ...route.slice(1, -1), end] : route;
    return { from, to, path: svg('path', { class: 'edge', d: curve(points), 'marker-end': 'url(#head)' }) };
  });
  const light = (id?: string) =>
    arrows.forEach(({ from, to, path }) => path.classList.toggle('lit', from === id || to === id));

  const boxes = nodes.map((node) => {
    const box = drawNode(node, graph.node(key(node.id)));
    for (const event of ['mouseenter', 'focus']) box.addEventListener(event, () => light(node.id));
    for (const event of ['mouseleave', 'blur']) box.addEventListener(event, () => light());
    if (node.location) {
      box.addEventListener('click', () => open(node.id));
      box.addEventListener('keydown', (event) => event.key === 'Enter' && open(node.id));
    }
    return box;
  });

  const { width = 0, height = 0 } = graph.graph();
  const marker = { id: 'head', markerWidth: 8, markerHeight: 8, refX: 8, refY: 4, orient: 'auto' };
  const head = svg('marker', { ...marker, markerUnits: 'userSpaceOnUse' }, svg('path', { d: 'M0,1L8,4L0,7z' }));
  return svg('svg', { viewBox: `0 0 ${width} ${height}` }, head, ...arrows.map(({ path }) => path), ...boxes);
}

function drawNode({ name, kind, location }: ModuleNode, { x = 0, y = 0, width, height }: NodeLabel): SVGGElement {
  const link = location ? { role: 'link', tabindex: 0, 'aria-label': name } : undefined;
  return svg(
    'g',
    { class: `node ${kind}`, transform: `translate(${x} ${y})`, ...link },
    svg('rect', { x: -width / 2, y: -height / 2, width, height, rx: 5 }),
    svg('text', {}, name),
  );
}

function side({ x = 0, y = 0, width }: NodeLabel, direction: 1 | -1): Point {
  return { x: x + (direction * width) / 2, y };
}

/** Passes each point level, as a flow from left to right. */
function curve(points: Point[]): string {
  const step = ({ x, y }: Point, index: number) => {
    const last = points[index - 1];
    return last ? `C${(last.x + x) / 2},${last.y} ${(last.x + x) / 2},${y} ${x},${y}` : `M${x},${y}`;
  };
  return points.map(step).join('');
}

function textMeasure(): (text: string) => number {
  const context = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;
  context.font = getComputedStyle(document.body).font;
  return (text) => context.measureText(text).width;
}

function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElementTagNameMap[Tag] {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}
