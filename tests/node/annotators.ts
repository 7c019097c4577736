/** The build steps that annotate functions, as functions from source to source. */

import { createRequire } from 'node:module';
import { transformSync } from '@babel/core';

const require = createRequire(import.meta.url);

type NgAnnotate = (source: string, options: { add: true }) => { src?: string; errors?: string[] };

/** Throws on anything newer than ES2015 scripts. */
export function ngAnnotate(source: string): string {
  const { src, errors } = (require('ng-annotate') as NgAnnotate)(source, { add: true });
  if (src === undefined) throw new Error(errors?.join(': '));
  return src;
}

export function babelPlugin(source: string, explicitOnly = false): string {
  const plugins = [[require.resolve('babel-plugin-angularjs-annotate'), { explicitOnly }]];
  const options = { plugins, babelrc: false, configFile: false, sourceType: 'unambiguous' } as const;
  return transformSync(source, options)?.code ?? '';
}
