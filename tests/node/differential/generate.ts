/** Random apps: some sound, most with a few faults. Only AngularJS knows which. */

import { Random } from '../random.ts';
import { type App, type Code, type Line, type Owner, ROOT_MODULE, type Suspect } from './app.ts';

const NAMES = ['basket', 'clock', 'diary', 'export2', 'gateway', 'ledger', 'mailer', 'notes', 'quota', 'weather'];
const BUILT_IN_SERVICES = ['$http', '$q', '$log', '$timeout', '$rootScope', '$templateRequest', 'dateFilter'];
const BUILT_IN_PROVIDERS = ['$httpProvider', '$logProvider', '$compileProvider', '$provide'];
const LOCALS = ['$scope', '$element', '$attrs', '$transclude'];
const SERVICE_RECIPES = ['factory', 'factory', 'service', 'provider', 'value', 'constant', 'decorator'] as const;
const VIEW_RECIPES = ['controller', 'directive', 'component', 'filter', 'animation'] as const;
type Recipe = (typeof SERVICE_RECIPES)[number] | (typeof VIEW_RECIPES)[number];

/** For a config block: what to inject and call in place of a module's method. */
const TWINS: Partial<Record<Recipe, [provider: string, method: string]>> = {
  controller: ['$controllerProvider', 'register'],
  directive: ['$compileProvider', 'directive'],
  component: ['$compileProvider', 'component'],
  filter: ['$filterProvider', 'register'],
  animation: ['$animateProvider', 'register'],
};

interface FunctionPlan {
  owner: Owner;
  isConfigPhase?: boolean;
  isConstructor?: boolean;
  /** Parameters that the body uses. */
  uses?: string[];
  locals?: string[];
  needs?: Suspect[];
  body?: Code;
}

export function generate(seed: number): App {
  return new Generator(seed).app();
}

class Generator {
  readonly #random: Random;
  /** How often a choice ignores what has been registered so far. */
  readonly #carelessness: number;
  readonly #isStrict: boolean;
  readonly #services = [...BUILT_IN_SERVICES];
  readonly #configurables = [...BUILT_IN_PROVIDERS];
  readonly #body: Line[] = [];
  #suspects: Suspect[] = [];
  #serial = 0;

  constructor(seed: number) {
    this.#random = new Random(seed);
    this.#carelessness = this.#random.pick([0, 0.03, 0.1, 0.3]);
    this.#isStrict = this.#random.chance(0.2);
  }

  app(): App {
    const random = this.#random;
    const modules = [...['core', 'shared', 'admin'].slice(0, random.below(4)), ROOT_MODULE];
    const definitions: App['scripts'] = [];
    const additions: App['scripts'] = [];
    for (const [index, module] of modules.entries()) {
      const requires = modules.filter((_, other) =>
        other < index ? !this.#isCareless() : other > index && random.chance(0.05),
      );
      const definition = this.#line(() => this.#definition(module, requires));
      const lines = Array.from({ length: 2 + random.below(6) }, () => {
        const handle = random.pick([`angular.module('${module}')`, `${module}Module`]);
        return this.#line(() => this.#statement(handle));
      });
      const moved = random.chance(0.4) ? lines.splice(random.below(lines.length)) : [];
      definitions.push({ path: `${module}.js`, lines: [{ ...definition, isEssential: true }, ...lines] });
      if (moved.length > 0) additions.push({ path: `${module}-more.js`, lines: moved });
    }
    return { isStrict: this.#isStrict, scripts: [...random.shuffled(definitions), ...additions], body: this.#body };
  }

  #definition(module: string, requires: string[]): Code {
    const names = (this.#isCareless() ? this.#random.shuffled(requires) : requires).map((name) => `'${name}'`);
    const absent = this.#rareFault({});
    const config = this.#random.chance(0.1) ? this.#function({ owner: {}, isConfigPhase: true }) : undefined;
    return (isOn) => {
      const list = absent && isOn(absent) ? [...names, "'absent'"] : names;
      return `var ${module}Module = angular.module('${module}', [${list.join(', ')}]${config ? `, ${config(isOn)}` : ''});`;
    };
  }

  #statement(handle: string): Code {
    const random = this.#random;
    const call = (method: string, plan: FunctionPlan): Code => {
      const block = this.#function(plan);
      return (isOn) => `${handle}.${method}(${block(isOn)});`;
    };
    const config = (uses: string[], body?: Code) => call('config', { owner: {}, isConfigPhase: true, uses, body });

    const kind = random.fraction();
    if (kind < 0.08) return call('run', { owner: {} });
    if (kind < 0.16) return config([]);
    if (kind < 0.19) {
      const token = this.#token(false, []);
      const interceptor = this.#suspect({ owner: { service: '$http' }, token });
      return config(['$httpProvider'], (isOn) =>
        isOn(interceptor) ? `$httpProvider.interceptors.push('${token}');` : '',
      );
    }
    const recipe = random.chance(0.7) ? random.pick(SERVICE_RECIPES) : random.pick(VIEW_RECIPES);
    if (random.chance(0.8)) return this.#registration(recipe, `${handle}.${recipe}`);
    const [provider, method] = TWINS[recipe] ?? ['$provide', recipe];
    return config([provider], this.#registration(recipe, `${provider}.${method}`));
  }

  #registration(recipe: Recipe, callee: string): Code {
    if (recipe === 'decorator') return this.#decorator(callee);
    const name = this.#name(recipe);
    const definition = this.#definitionOf(recipe, name);
    const badName = recipe === 'value' || recipe === 'constant' ? this.#rareFault({}) : undefined;
    const isMap = recipe !== 'animation' && this.#random.chance(0.1);

    if (recipe === 'filter') this.#services.push(`${name}Filter`);
    if (NAMES.includes(name) && recipe !== 'filter' && recipe !== 'controller') {
      this.#services.push(name);
      this.#configurables.push(recipe === 'constant' ? name : `${name}Provider`);
    }
    return (isOn) => {
      const extra = badName && isOn(badName) ? ` ${callee}('hasOwnProperty', 1);` : '';
      return `${callee}(${isMap ? `{ ${name}: ${definition(isOn)} }` : `'${name}', ${definition(isOn)}`});${extra}`;
    };
  }

  #name(recipe: Recipe): string {
    if (recipe === 'directive' || recipe === 'component') return `widget${this.#serial++}`;
    if (recipe === 'animation') return `.fade${this.#serial++}`;
    const unused = NAMES.filter((name) => !this.#services.includes(name));
    return this.#random.pick(unused.length === 0 || this.#random.chance(0.25) ? NAMES : unused);
  }

  #definitionOf(recipe: Exclude<Recipe, 'decorator'>, name: string): Code {
    const owner = { service: name };
    switch (recipe) {
      case 'value':
      case 'constant':
        return () => '{}';
      case 'factory': {
        const notAFunction = this.#rareFault(owner);
        if (notAFunction) return (isOn) => (isOn(notAFunction) ? '{}' : 'function () { return {}; }');
        const noReturn = this.#rareFault(owner);
        return this.#function({ owner, body: (isOn) => (noReturn && isOn(noReturn) ? '' : 'return {};') });
      }
      case 'service':
        return this.#function({ owner, isConstructor: true });
      case 'provider':
        return this.#provider(owner);
      case 'filter':
        return this.#function({ owner: { service: `${name}Filter` }, body: () => 'return function () {};' });
      case 'animation':
        return this.#function({ owner: { service: `${name}-animation` }, body: () => 'return {};' });
      case 'controller': {
        const markup = `<div ng-controller="${name}"></div>`;
        const use = { owner: { markup }, needs: [] };
        this.#body.push({ code: () => markup, suspects: [use] });
        return this.#function({ owner: { markup }, isConstructor: true, locals: ['$scope'] });
      }
      case 'directive':
      case 'component': {
        const markup = `<${name}></${name}>`;
        const controller = this.#function({ owner: { markup }, isConstructor: true, locals: LOCALS });
        const options: Code = (isOn) => `{ controller: ${controller(isOn)} }`;
        if (recipe === 'component') return options;
        return this.#function({ owner: { service: `${name}Directive` }, body: (isOn) => `return ${options(isOn)};` });
      }
    }
  }

  #provider(owner: Owner): Code {
    const noGet = this.#rareFault({});
    const get = noGet ? () => 'function () { return {}; }' : this.#function({ owner, body: () => 'return {};' });
    const member = (isOn: Parameters<Code>[0]) => (noGet && isOn(noGet) ? 'get' : '$get');
    const object: Code = (isOn) => `{ ${member(isOn)}: ${get(isOn)} }`;
    const assigning: Code = (isOn) => `this.${member(isOn)} = ${get(isOn)};`;
    const returning: Code = (isOn) => `return ${object(isOn)};`;
    if (this.#random.chance(0.2)) return object;
    const body = this.#random.pick([assigning, assigning, returning]);
    return this.#function({ owner: {}, isConfigPhase: true, isConstructor: true, body });
  }

  #decorator(callee: string): Code {
    // Decorating what the compiler itself needs would put the probes' own services on cycles.
    const own = this.#services.filter((name) => name === '$http' || !BUILT_IN_SERVICES.includes(name));
    const name = this.#random.pick(this.#isCareless() ? NAMES : own);
    const target = this.#suspect({ owner: {} });
    const body = () => 'return $delegate;';
    const decorator = this.#function({ owner: { service: name }, uses: ['$delegate'], needs: [target], body });
    return (isOn) => (isOn(target) ? `${callee}('${name}', ${decorator(isOn)});` : '');
  }

  /** An injected function, as an expression, in one of the ways to write and annotate one. */
  #function({ owner, isConfigPhase = false, isConstructor, uses = [], locals = [], needs, body }: FunctionPlan): Code {
    const random = this.#random;
    const inject = (token: string) => this.#suspect({ owner, token, needs });
    const lookup = random.chance(0.12) ? inject(this.#token(isConfigPhase, [])) : undefined;
    const fixed = lookup ? [...uses, '$injector'] : uses;
    const chosen = new Set(Array.from({ length: random.below(4) }, () => this.#token(isConfigPhase, locals)));
    const injections = [...chosen].filter((token) => !fixed.includes(token)).map(inject);

    const isImplicit = this.#isStrict ? this.#isCareless() : random.chance(0.3);
    const implicit = isImplicit && this.#suspect({ owner, needs, isImplicitAnnotation: true });
    if (implicit) implicit.needs = [...implicit.needs, ...injections];
    const badToken = isImplicit ? undefined : this.#rareFault(owner, needs);
    const form = random.pick(['function', 'function', isConstructor ? 'class' : 'arrow']);
    const hasInject = random.chance(0.4);
    const hasUnderscores = random.chance(0.1);
    const id = `Named${this.#serial++}`;

    return (isOn) => {
      const tokens = injections.filter(isOn).map(({ token }) => token ?? '');
      const parameters = [...fixed, ...tokens.map((token) => (hasUnderscores ? `_${token}_` : token))].join(', ');
      const strings = [...fixed, ...tokens].map((token) => `'${token}'`).concat(badToken && isOn(badToken) ? '7' : []);
      const get = lookup && isOn(lookup) ? `$injector.get('${lookup.token}'); ` : '';
      const rest = `(${parameters}) ${form === 'arrow' ? '=> ' : ''}{ ${get}${body?.(isOn) ?? ''} }`;
      const plain = { function: `function ${rest}`, class: `class { constructor${rest} }` }[form] ?? rest;
      if (implicit && isOn(implicit)) return plain;
      if (!hasInject) return `[${[...strings, plain].join(', ')}]`;
      const list = `[${strings.join(', ')}]`;
      if (form === 'class') return `class { static $inject = ${list}; constructor${rest} }`;
      const declaration = form === 'arrow' ? `var ${id} = ${rest};` : `function ${id}${rest}`;
      return `(function () { ${declaration} ${id}.$inject = ${list}; return ${id}; })()`;
    };
  }

  #token(isConfigPhase: boolean, locals: string[]): string {
    const random = this.#random;
    if (!this.#isCareless()) return random.pick(isConfigPhase ? this.#configurables : [...this.#services, ...locals]);
    const name = random.pick(NAMES);
    const other = random.pick(['$scope', '$element', '$delegate', '$http', '$httpProvider', '$provide', 'nowhere']);
    return random.pick([name, name, name, `${name}Provider`, `${name}Filter`, other]);
  }

  #isCareless(): boolean {
    return this.#random.chance(this.#carelessness);
  }

  #rareFault(owner: Owner, needs?: Suspect[]): Suspect | undefined {
    return this.#random.chance(this.#carelessness / 8) ? this.#suspect({ owner, needs }) : undefined;
  }

  #suspect(fields: Omit<Suspect, 'needs'> & { needs?: Suspect[] }): Suspect {
    const suspect = { ...fields, needs: fields.needs ?? [] };
    this.#suspects.push(suspect);
    return suspect;
  }

  #line(write: () => Code): Line {
    this.#suspects = [];
    return { code: write(), suspects: this.#suspects };
  }
}
