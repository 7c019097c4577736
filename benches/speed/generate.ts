/** Apps of any size, each growing along one axis. */

export type Files = Iterable<[path: string, text: string]>;

const FILES_PER_FEATURE = 10;
const FEATURES_PER_AREA = 50;

/** An app of about `count` files, in features of ten that each use the one before. */
export function* manyFiles(count: number): Files {
  const features = range(Math.ceil(count / FILES_PER_FEATURE));
  const scripts = yield* sharedCode(features);
  yield ['app/app.js', rootModule('app', features)];
  yield ['index.html', page('app', [...scripts, 'app/app.js'])];
}

/** One script with `count` services. */
export function* oneLargeFile(count: number): Files {
  const stores = range(count).map((index) => store('app', index, index % FEATURES_PER_AREA));
  yield ['app.js', [core('app'), ...stores].join('\n')];
  yield ['index.html', page('app', ['app.js'])];
}

/** `count` services that each inject a name that nothing registers. */
export function* manyFaults(count: number): Files {
  const services = range(count).map(
    (index) => `app.factory('store${index}', ['$q', 'absent${index}', function (q, it) { return it; }]);`,
  );
  yield ['app.js', ["var app = angular.module('app', []);", ...services].join('\n')];
  yield ['index.html', page('app', ['app.js'])];
}

/** `length` modules that each require the one before, with a service that injects that one's. */
export function* longChain(length: number): Files {
  const links = range(length).map((index) =>
    index === 0
      ? `angular.module('chain0', []).value('link0', {});\n`
      : `angular.module('chain${index}', ['chain${index - 1}'])
  .factory('link${index}', ['link${index - 1}', function (previous) { return { previous: previous }; }]);\n`,
  );
  const scripts = range(Math.ceil(length / 10)).map((index) => `chain/${index}.js`);
  for (const [index, path] of scripts.entries()) yield [path, links.slice(index * 10, index * 10 + 10).join('')];
  yield ['index.html', page(`chain${length - 1}`, scripts)];
}

/** `count` pages, each with a root module of its own, on the same 500 files. */
export function* manyApps(count: number): Files {
  const features = range(FEATURES_PER_AREA);
  const scripts = yield* sharedCode(features);
  for (const name of range(count).map((index) => `site${index}`)) {
    yield [`${name}.js`, rootModule(name, features)];
    yield [`${name}.html`, page(name, [...scripts, `${name}.js`])];
  }
}

function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

/** Returns the scripts in the order to load them. */
function* sharedCode(features: number[]): Generator<[string, string], string[]> {
  const scripts = ['app/core.js'];
  yield ['app/core.js', core('core')];
  for (const index of features) {
    for (const file of feature(index)) {
      if (file[0].endsWith('.js')) scripts.push(file[0]);
      yield file;
    }
  }
  return scripts;
}

function page(app: string, scripts: string[]): string {
  const libraries = ['angular/angular.js', 'angular-route/angular-route.js'].map((file) => `node_modules/${file}`);
  const tags = [...libraries, ...scripts].map((source) => `<script src="${source}"></script>\n`);
  return `<!doctype html>\n<html ng-app="${app}">\n<body>\n<main ng-view></main>\n${tags.join('')}</body>\n</html>\n`;
}

function rootModule(name: string, features: number[]): string {
  return `angular.module('${name}', [\n${features.map((index) => `  'feature${index}'`).join(',\n')}\n]);\n`;
}

function core(module: string): string {
  return `angular.module('${module}', ['ngRoute'])
  .constant('API_ROOT', '/api')
  .factory('notices', ['$log', function ($log) {
    return { fail: function (response) { $log.error(response.statusText); } };
  }]);
`;
}

function store(module: string, index: number, placeInArea: number): string {
  const related = placeInArea === 0 ? '$cacheFactory' : `store${index - 1}`;
  return `/** Loads and saves the records of feature ${index}. */
angular.module('${module}').factory('store${index}', ['$http', '$q', 'API_ROOT', 'notices', '${related}',
  function ($http, $q, API_ROOT, notices, ${related}) {
    var url = API_ROOT + '/records${index}';
    var cache = {};

    function remember(response) {
      response.data.forEach(function (record) {
        cache[record.id] = angular.extend(cache[record.id] || {}, record);
      });
      return response.data;
    }

    return {
      related: ${related},
      list: function (query) {
        return $http.get(url, { params: { q: query, limit: 50 } }).then(remember, notices.fail);
      },
      find: function (id) {
        if (cache[id]) {
          return $q.resolve(cache[id]);
        }
        return $http.get(url + '/' + encodeURIComponent(id)).then(function (response) {
          return (cache[id] = response.data);
        });
      },
      save: function (record) {
        var request = record.id ? $http.put(url + '/' + record.id, record) : $http.post(url, record);
        return request.catch(notices.fail);
      }
    };
  }]);
`;
}

function feature(n: number): [string, string][] {
  const folder = `app/area${Math.floor(n / FEATURES_PER_AREA)}/feature${n}`;
  const placeInArea = n % FEATURES_PER_AREA;
  const module = `angular.module('feature${n}')`;
  const files = {
    'module.js': `angular.module('feature${n}', ['core'${placeInArea === 0 ? '' : `, 'feature${n - 1}'`}]);\n`,
    'routes.js': `${module}.config(['$routeProvider', function ($routeProvider) {
  $routeProvider
    .when('/feature${n}', { templateUrl: '${folder}/list.html', controller: 'List${n}Controller' })
    .when('/feature${n}/:id', {
      templateUrl: '${folder}/edit.html',
      controller: 'Edit${n}Controller',
      controllerAs: 'vm',
      resolve: {
        record: ['$route', 'store${n}', function ($route, store${n}) {
          return store${n}.find($route.current.params.id);
        }]
      }
    });
}]);
`,
    'store.js': store(`feature${n}`, n, placeInArea),
    'validator.js': `(function () {
  'use strict';

  class Validator {
    constructor($filter) {
      this.formatNumber = $filter('number');
      this.limits = { name: 80, total: 10000 };
    }

    problems(record) {
      const problems = [];
      if (!record.name || record.name.length > this.limits.name) {
        problems.push({ field: 'name', text: 'Give a name of up to ' + this.limits.name + ' letters.' });
      }
      if (record.total < 0 || record.total > this.limits.total) {
        problems.push({ field: 'total', text: 'Stay under ' + this.formatNumber(this.limits.total) + '.' });
      }
      return problems;
    }
  }
  Validator.$inject = ['$filter'];

  ${module}.service('validator${n}', Validator);
})();
`,
    'list.controller.js': `${module}.controller('List${n}Controller', ['$scope', '$timeout', 'store${n}',
  function ($scope, $timeout, store${n}) {
    var pending;
    $scope.records = [];
    $scope.order = { field: 'name', reversed: false };

    $scope.sortBy = function (field) {
      $scope.order = { field: field, reversed: $scope.order.field === field && !$scope.order.reversed };
    };

    // Wait for a pause in the typing.
    $scope.$watch('query', function (query) {
      $timeout.cancel(pending);
      pending = $timeout(function () {
        store${n}.list(query).then(function (records) {
          $scope.records = records || [];
          $scope.sum = $scope.records.reduce(function (sum, record) { return sum + record.total; }, 0);
        });
      }, 250);
    });
  }]);
`,
    'edit.controller.js': `(function () {
  'use strict';

  ${module}.controller('Edit${n}Controller', EditController);

  EditController.$inject = ['$location', 'record', 'store${n}', 'validator${n}'];
  function EditController($location, record, store${n}, validator${n}) {
    var vm = this;
    vm.record = angular.copy(record);
    vm.problems = [];
    vm.save = save;

    function save() {
      vm.problems = validator${n}.problems(vm.record);
      if (vm.problems.length === 0) {
        vm.saving = true;
        store${n}.save(vm.record).then(leave).finally(function () { vm.saving = false; });
      }
    }

    function leave() {
      $location.path('/feature${n}');
    }
  }
})();
`,
    'card.component.js': `${module}.component('card${n}', {
  bindings: { record: '<', onOpen: '&' },
  template: '<h2 ng-click="$ctrl.toggle()">{{ $ctrl.record.name }}</h2><p>{{ $ctrl.record.state | state${n} }}</p>',
  controller: ['$element', function ($element) {
    this.toggle = function () {
      this.isOpen = !this.isOpen;
      $element.toggleClass('open', this.isOpen);
      if (this.isOpen) {
        this.onOpen({ id: this.record.id });
      }
    };
  }]
});
`,
    'state.filter.js': `${module}.filter('state${n}', function () {
  var labels = { draft: 'Not sent yet', sent: 'Waiting for an answer', closed: 'Done' };
  return function (state) {
    return labels.hasOwnProperty(state) ? labels[state] : state;
  };
});
`,
    'list.html': `<input type="search" ng-model="query" placeholder="Search">
<button ng-click="sortBy('name')">Name</button>
<button ng-click="sortBy('total')">Total</button>
<card${n} ng-repeat="record in records | orderBy:order.field:order.reversed track by record.id" record="record"></card${n}>
<p ng-if="records.length > 0">{{ sum | currency }}</p>
`,
    'edit.html': `<form name="form" ng-submit="vm.save()">
  <label>Name <input ng-model="vm.record.name" required></label>
  <label>Total <input type="number" ng-model="vm.record.total"></label>
  <p class="problem" ng-repeat="problem in vm.problems">{{ problem.text }}</p>
  <button ng-disabled="form.$invalid || vm.saving">Save</button>
</form>
`,
  };
  return Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]);
}
