angular.module('shop.billing', []).service('invoices', ['$http', function ($http) {
  this.send = function () {
    return $http.post('api/invoices');
  };
}]);
