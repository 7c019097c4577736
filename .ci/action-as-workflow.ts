/** Prints a workflow with one job that uses the action and one that has its steps: actionlint reads no action's steps. */

import { readFileSync } from 'node:fs';
import { parse, stringify } from 'yaml';

interface Action {
  inputs: Record<string, object>;
  runs: { steps: object[] };
}

const action = parse(readFileSync(new URL('../action.yml', import.meta.url), 'utf8')) as Action;
const inputs = Object.entries(action.inputs).map(([name, input]) => [name, { ...input, type: 'string' }] as const);
const job = (steps: object[]) => ({ 'runs-on': 'ubuntu-latest', steps });
console.log(
  stringify({
    on: { workflow_call: { inputs: Object.fromEntries(inputs) } },
    jobs: { uses: job([{ uses: './' }]), steps: job(action.runs.steps) },
  }),
);
