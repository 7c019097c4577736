// Shows the plan in its page. The binary holds this file as it is, so its types are comments, which `tsc` checks.
// Names come from the user's code: they enter the page as text nodes only.

/** @typedef {{ kind: string, name: string, file: string, line: number }} Named */
/**
 * @typedef {Named & { id: number, step: number, cycle: number | null, lines: number, undecided: boolean,
 *   parts: Named[], needs: number[], used_by: number[], ties: Named[] }} Unit
 */
/** @typedef {{ name: string, lines: number, steps: { step: number, lines: number, units: number[] }[], units: Unit[] }} Plan */
/** @typedef {{ title: string, style: string, value: (unit: Unit) => string | number }} Column */

/** @type {Record<string, string>} */
const TIE_TITLES = {
  'inherited-scope': 'Inherited scope',
  'root-scope': '$rootScope state',
  event: 'Events',
  watcher: 'Watchers',
  'compile-service': '$compile',
  'two-way-binding': 'Two-way bindings',
  'compile-function': 'compile function',
  replace: 'replace',
  'third-party': 'Third-party modules',
};

/** @type {Column[]} */
const COLUMNS = [
  { title: 'Step', style: 'number', value: (unit) => unit.step },
  { title: 'Name', style: 'name', value: (unit) => unit.name },
  { title: 'Kind', style: 'kind', value: (unit) => unit.kind },
  { title: 'Lines', style: 'number', value: (unit) => unit.lines },
  { title: 'Needs', style: 'number', value: (unit) => unit.needs.length },
  { title: 'Users', style: 'number', value: (unit) => unit.used_by.length },
  { title: 'Ties', style: 'number', value: (unit) => unit.ties.length },
  { title: 'File', style: 'file', value: (unit) => unit.file },
];

/** Up to this many units, every block has room for its name. */
const FEW_UNITS = 80;

/**
 * @template {HTMLElement} T
 * @param {string} selector
 * @param {new () => T} type
 */
function find(selector, type) {
  const found = document.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @type {(number: number, noun: string) => string} */
const count = (number, noun) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
/** @type {(path: string) => string} */
const shortName = (path) => path.slice(path.lastIndexOf('/') + 1);
/** @type {(units: Unit[]) => string} */
const size = (units) =>
  `${count(units.length, 'unit')}, ${count(
    units.reduce((sum, unit) => sum + unit.lines, 0),
    'line',
  )}`;

/** @type {Plan} */
const plan = JSON.parse(find('#plan', HTMLElement).textContent);
/** @type {(ids: Iterable<number>) => Unit[]} */
const unitsOf = (ids) => [...ids].flatMap((id) => plan.units[id] ?? []);
const search = find('#search', HTMLInputElement);
const onlyBefore = find('#before', HTMLInputElement);
const kindFilter = find('#kind', HTMLSelectElement);
const tieFilter = find('#tie', HTMLSelectElement);
const stepFilter = find('#step', HTMLSelectElement);
const views = plan.units.map((unit) => ({ unit, block: blockOf(unit), row: rowOf(unit) }));

/** @type {Unit | undefined} */
let chosen;
/** The chosen unit, and all that must move before it or with it. @type {Set<number>} */
let before = new Set();

/** @param {Unit} unit */
function blockOf(unit) {
  const width = Math.round(Math.min(Math.max(2.2 * Math.sqrt(unit.lines), 7), 160));
  const level = [1, 4, 11].filter((least) => unit.ties.length >= least).length;
  const isRoomy = plan.units.length <= FEW_UNITS;
  // A few letters of a name say nothing, so a narrow block leaves it to the tooltip.
  const block = element('button', `block ties-${level}`, ...(isRoomy ? [unit.name] : []));
  block.style.width = `${isRoomy ? 6 * width : width}px`;
  block.title = `${unit.kind} ${unit.name}: ${count(unit.lines, 'line')}, ${count(unit.ties.length, 'tie')}`;
  // The table offers the same to a keyboard.
  block.tabIndex = -1;
  block.onclick = () => choose(unit);
  return block;
}

/** @param {Unit} unit */
function rowOf(unit) {
  const cells = COLUMNS.map(({ style, value }) => {
    const text = value(unit).toLocaleString('en');
    const cell = element('td', style, style === 'name' ? element('button', '', text) : text);
    if (style !== 'number') cell.title = text;
    return cell;
  });
  const row = element('tr', '', ...cells);
  row.onclick = () => choose(unit);
  return row;
}

function showOverview() {
  const overview = find('#overview', HTMLElement);
  overview.classList.toggle('roomy', plan.units.length <= FEW_UNITS);
  for (const { step, units } of plan.steps) {
    const blocks = element('div', 'blocks');
    /** @type {Map<number, HTMLElement>} */
    const cycles = new Map();
    const largestFirst = units.flatMap((id) => views[id] ?? []).sort((a, b) => b.unit.lines - a.unit.lines);
    for (const { unit, block } of largestFirst) {
      if (unit.cycle !== null && !cycles.has(unit.cycle)) cycles.set(unit.cycle, element('div', 'cycle'));
      (cycles.get(unit.cycle ?? 0) ?? blocks).append(block);
    }
    blocks.prepend(...cycles.values());
    const label = element('div', '', element('b', '', String(step)), element('small', '', size(unitsOf(units))));
    overview.append(element('div', 'step', label, blocks));
  }
}

function showFilters() {
  /** @type {(values: string[]) => string[]} */
  const distinct = (values) => [...new Set(values)].sort();
  const ties = distinct(plan.units.flatMap((unit) => unit.ties.map((tie) => tie.kind)));
  kindFilter.append(
    new Option('Any kind', ''),
    ...distinct(plan.units.map((unit) => unit.kind)).map((kind) => new Option(kind)),
  );
  tieFilter.append(
    new Option('Any ties', ''),
    new Option('No ties', 'none'),
    ...ties.map((kind) => new Option(TIE_TITLES[kind], kind)),
  );
  stepFilter.append(
    new Option('Any step', ''),
    ...plan.steps.map(({ step }) => new Option(`Step ${step}`, String(step))),
  );
  const form = find('#filters', HTMLFormElement);
  form.oninput = applyFilters;
  form.onsubmit = (event) => event.preventDefault();
}

/** @param {Unit} unit */
function passesFilters(unit) {
  const wanted = search.value.trim().toLowerCase();
  const hasTie =
    tieFilter.value === 'none' ? unit.ties.length === 0 : unit.ties.some((tie) => tie.kind === tieFilter.value);
  return (
    [unit, ...unit.parts].some(({ name, file }) => `${name}\n${file}`.toLowerCase().includes(wanted)) &&
    ['', unit.kind].includes(kindFilter.value) &&
    ['', String(unit.step)].includes(stepFilter.value) &&
    (tieFilter.value === '' || hasTie) &&
    (!onlyBefore.checked || before.has(unit.id))
  );
}

function applyFilters() {
  for (const { unit, block, row } of views) {
    const passes = passesFilters(unit);
    row.hidden = !passes;
    block.classList.toggle('aside', chosen ? !before.has(unit.id) : !passes);
    for (const view of [block, row]) view.classList.toggle('chosen', unit === chosen);
  }
  find('#count', HTMLElement).textContent = size(views.filter(({ row }) => !row.hidden).map(({ unit }) => unit));
}

function showTable() {
  const body = find('tbody', HTMLElement);
  const headers = COLUMNS.map(({ title, style, value }) => {
    const header = element('th', style, element('button', '', title));
    header.onclick = () => {
      // Of sizes, the largest are of interest.
      const usual = style === 'number' && title !== 'Step' ? 'descending' : 'ascending';
      const opposite = usual === 'ascending' ? 'descending' : 'ascending';
      const order = header.ariaSort === usual ? opposite : usual;
      for (const other of headers) other.ariaSort = other === header ? order : null;
      const collator = new Intl.Collator('en', { numeric: true });
      const sign = order === 'ascending' ? 1 : -1;
      const sorted = [...views].sort((a, b) => sign * collator.compare(String(value(a.unit)), String(value(b.unit))));
      body.replaceChildren(...sorted.map(({ row }) => row));
    };
    return header;
  });
  find('thead', HTMLElement).append(element('tr', '', ...headers));
  body.append(...views.map(({ row }) => row));
}

/** @param {Unit} [unit] */
function choose(unit) {
  chosen = unit;
  before = new Set(unit ? [unit.id] : []);
  // A set also visits what is added to it meanwhile.
  for (const id of before) plan.units[id]?.needs.forEach((needed) => before.add(needed));
  onlyBefore.checked &&= unit !== undefined;
  find('#before-label', HTMLElement).hidden = !unit;
  find('#before-label span', HTMLElement).textContent = `Only ${unit?.name} and what must move before it`;
  const details = find('#details', HTMLElement);
  details.hidden = !unit;
  details.replaceChildren(...(unit ? detailsOf(unit) : []));
  details.scrollTop = 0;
  applyFilters();
}

/** @param {Unit} unit */
function detailsOf(unit) {
  /** @type {(title: string, items: (Node | string)[][]) => HTMLElement[]} */
  const list = (title, items) =>
    items.length === 0
      ? []
      : [
          element('h3', '', `${title} (${items.length})`),
          element('ul', '', ...items.map((item) => element('li', '', ...item))),
        ];
  /** @param {Named} named */
  const placed = ({ name, file, line }) => {
    const place =
      name === file ? element('span', '', shortName(file)) : element('small', '', `${shortName(file)}:${line}`);
    place.title = `${file}:${line}`;
    return name === file ? [place] : [name, ' ', place];
  };
  /** @param {Unit} other */
  const linked = (other) => {
    const link = element('button', '', other.name === other.file ? shortName(other.file) : other.name);
    link.onclick = () => choose(other);
    return [link, ' ', element('small', '', `${other.kind}, step ${other.step}`)];
  };
  const close = element('button', 'close', 'Close');
  close.onclick = () => choose();
  const earlier = unitsOf(before).filter((other) => other.step < unit.step);
  const cycle = unitsOf(before).filter((other) => other !== unit && other.step === unit.step);
  return [
    close,
    element('h2', '', unit.name),
    element('p', '', `${unit.kind}, ${count(unit.lines, 'line')}, step ${unit.step}`),
    element('p', 'faint', `${unit.file}:${unit.line}`),
    element('p', '', earlier.length > 0 ? `Must move before it: ${size(earlier)}.` : 'Nothing must move before it.'),
    ...(unit.undecided ? [element('p', '', 'No use of it is certain: it may be unused.')] : []),
    ...list('Moves with it', [...unit.parts.map(placed), ...cycle.map(linked)]),
    ...Object.entries(TIE_TITLES).flatMap(([kind, title]) =>
      list(title, unit.ties.filter((tie) => tie.kind === kind).map(placed)),
    ),
    ...list('Needs', unitsOf(unit.needs).map(linked)),
    ...list('Used by', unitsOf(unit.used_by).map(linked)),
  ];
}

document.title = `${plan.name}: the way out of AngularJS`;
find('h1', HTMLElement).textContent = document.title;
const untied = plan.units.filter((unit) => unit.ties.length === 0);
find('#summary', HTMLElement).textContent =
  `${size(plan.units)}, in ${count(plan.steps.length, 'step')}. With no ties to AngularJS but injection: ${size(untied)}.`;
showOverview();
showFilters();
showTable();
applyFilters();
document.addEventListener('keydown', (event) => event.key === 'Escape' && choose());
