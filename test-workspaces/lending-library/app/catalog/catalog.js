angular.module('library.catalog', ['library.loans']);

/** The books that the branch owns. */
angular.module('library.catalog').factory('catalog', function ($http) {
  function all() {
    return $http.get('data/books.json', { cache: true }).then(function (response) {
      return response.data;
    });
  }

  function find(id) {
    return all().then(function (books) {
      return books.filter(function (book) {
        return book.id === id;
      })[0];
    });
  }

  return { all: all, find: find };
});
