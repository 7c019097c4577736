/** What each tea costs, with tax. */
angular.module('shop').factory('prices', ['VAT_RATE', function (VAT_RATE) {
  var net = { assam: 4.5, sencha: 7 };
  return {
    of: function (tea) {
      return net[tea] * (1 + VAT_RATE);
    }
  };
}]);
