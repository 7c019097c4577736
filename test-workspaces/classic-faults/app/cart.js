// A typo: the service is called `prices`.
angular.module('shop').factory('cart', ['pirces', function (prices) {
  var items = ['assam', 'sencha'];
  return {
    items: items,
    total: function () {
      return items.reduce(function (sum, tea) {
        return sum + prices.of(tea);
      }, 0);
    }
  };
}]);

// Works until a minifier renames the parameter.
angular.module('shop').controller('CartController', function (cart) {
  this.items = cart.items;
  this.total = cart.total;
});
