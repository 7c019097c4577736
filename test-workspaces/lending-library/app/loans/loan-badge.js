angular.module('library.loans').directive('loanBadge', function () {
  return {
    restrict: 'E',
    scope: {},
    template: '<span>{{ count() }} on loan</span>',
    controller: function ($scope, loans) {
      $scope.count = loans.count;
    }
  };
});
