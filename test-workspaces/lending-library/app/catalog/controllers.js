(function () {
  'use strict';

  angular
    .module('library.catalog')
    .controller('BookListController', BookListController)
    .controller('BookController', BookController);

  function BookListController($scope, books, loans) {
    $scope.books = books;
    $scope.query = '';
    $scope.dueDate = loans.dueDate;
  }

  function BookController($location, book, loans) {
    var vm = this;
    vm.book = book;
    vm.borrow = function () {
      loans.borrow(book);
      $location.path('/books');
    };
  }
})();
