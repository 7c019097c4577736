(function () {
  'use strict';

  angular.module('shop').controller('CheckoutController', CheckoutController);

  // `invoices` exists, but `shop` does not require its module.
  CheckoutController.$inject = ['$scope', 'invoices'];
  function CheckoutController($scope, invoices) {
    $scope.pay = invoices.send;
  }
})();
