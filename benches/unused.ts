/** Deletes what `unused` lists from copies of real apps, and counts the findings that this adds. See docs/migration.md. */

import { type Diagnostic, check } from '../tests/node/analyzer.ts';
import { remove, unusedIn } from '../tests/node/removal.ts';
import { folderApp, inCopy, registryApps } from './apps.ts';
import { type Row, printTable } from './table.ts';

const key = ({ file, rule, name }: Diagnostic) => `${file} ${rule} ${name ?? ''}`;

const folders = process.argv.slice(2);
const rows: Row[] = [];
for (const app of folders.length > 0 ? folders.map(folderApp) : registryApps()) {
  await inCopy(app, (folder) => {
    const { unused, lines } = unusedIn(folder);
    const before = check(folder);
    remove(folder, unused);
    const after = check(folder);
    const known = new Set(before.diagnostics.map(key));
    const added = after.diagnostics.filter((it) => !known.has(key(it)));
    for (const { file, line, message } of added) console.error(`${app.name}: ${file}:${line} ${message}`);
    rows.push({
      App: app.name,
      Entries: unused.length,
      Lines: lines.unused,
      'New findings': added.length,
      'More undecided': Math.max(0, after.summary.undecided - before.summary.undecided),
      'More unreadable': Math.max(0, after.notices.length - before.notices.length),
    });
  });
}
printTable(rows);
