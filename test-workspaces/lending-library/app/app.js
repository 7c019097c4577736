angular
  .module('library', ['ngRoute', 'library.catalog', 'library.loans'])
  .constant('BRANCH', 'Mill Lane Library')
  .config(function ($routeProvider, loansProvider) {
    loansProvider.setLoanDays(21);

    $routeProvider
      .when('/books', {
        templateUrl: 'app/catalog/book-list.html',
        controller: 'BookListController',
        resolve: {
          books: function (catalog) {
            return catalog.all();
          }
        }
      })
      .when('/books/:id', {
        templateUrl: 'app/catalog/book.html',
        controller: 'BookController',
        controllerAs: 'vm',
        resolve: {
          book: function ($route, catalog) {
            return catalog.find($route.current.params.id);
          }
        }
      })
      .otherwise('/books');
  })
  .run(function ($rootScope, BRANCH) {
    $rootScope.branch = BRANCH;
  });
