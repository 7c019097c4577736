/** How a package is to be run, and what several lists of pins share. */

export interface Pin {
  /** The name on npm. */
  name: string;
  /** Oldest first. */
  versions: string[];
  /** Names on Bower, on CDNs, as a gem or a WebJar, and the folders that people unpack it to. In lower case. */
  aliases?: string[];
  /**
   * Files for a script tag; `*` matches within a file name. Where several define one module, the first counts.
   * By default, the `main` of `bower.json`, or else of `package.json`. Empty if it can only be imported.
   */
  scripts?: string[];
  /** More names for a script that has all its modules, in lower case and without `.min.js`. */
  stems?: string[];
  /** A script that holds AngularJS and the other packages that it needs, too. */
  bundle?: string;
  /** Other libraries have the same name for their Bower package, their script or their module. */
  hasNamesakes?: boolean;
  /** Other builds of it register more than is recorded. */
  isPartial?: boolean;
  /** Modules that it needs in the injector and does not require. */
  loads?: string[];
  /** Code to run before the scripts. Here and in `call`, `standIn` is an object that accepts every use. */
  setup?: string;
  /** Code to run after the scripts, for a package that makes its module when the app calls it. */
  call?: string;
  /** Pinned packages that must run first. Official modules that it requires are found without. */
  needs?: string[];
  /** Globals of other libraries that it tests for. Those that it merely uses are found without. */
  standIns?: string[];
  /** Packages that add to this one's module and define none of their own. */
  plugins?: Pin[];
  /** For a Bower package that is not on npm: the Python wheel that repackages it. */
  wheel?: { name: string; version: string };
  /** The version of AngularJS to run it on, if not the newest. */
  angular?: string;
}

export const NEWEST_ANGULAR = '1.8.3';

export const UI_ROUTER = ['@uirouter/angularjs'];
export const OLD_UI_ROUTER = ['angular-ui-router@0.4.3'];
export const UI_BOOTSTRAP = ['angular-ui-bootstrap'];
export const MATERIAL = ['angular-material'];

export function pin(name: string, versions: string, options: Omit<Pin, 'name' | 'versions'> = {}): Pin {
  return { name, versions: versions.split(' '), ...options };
}

export function inDist(files: string[]): string[] {
  return files.map((file) => `dist/${file}`);
}
