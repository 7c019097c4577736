export type Row = Record<string, string | number>;

/** Prints rows as a Markdown table, ready for the docs. */
export function printTable(rows: Row[]): void {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))].map((title) => {
    const cells = [title, '---', ...rows.map((row) => row[title]?.toLocaleString('en-US') ?? '')];
    const width = Math.max(...cells.map((cell) => cell.length));
    return cells.map((cell) => cell.padEnd(width));
  });
  const lines = columns[0]?.map((_, line) => `| ${columns.map((cells) => cells[line]).join(' | ')} |`) ?? [];
  console.log(`${lines.join('\n')}\n`);
}

/** The value of a flag that has to be a whole number. */
export function count(flag: string, value: string): number {
  if (!/^\d+$/.test(value)) throw new Error(`--${flag} takes a whole number, not "${value}"`);
  return Number(value);
}

/** Rounded down, so that 100% means all. */
export function share(part: number, whole: number): string {
  return whole === 0 ? 'none' : `${(Math.floor((1000 * part) / whole) / 10).toFixed(1)}%`;
}
