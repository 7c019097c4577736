angular
  .module('shop')
  // Each of these two needs the other.
  .factory('session', ['account', function (account) {
    return { isSignedIn: account.exists };
  }])
  .factory('account', ['session', function (session) {
    return { exists: true, session: session };
  }])
  // The names and the parameters are in different orders.
  .factory('reminder', ['$log', '$timeout', function ($timeout, $log) {
    return function (text) {
      $log.info(text);
      // Resolves when the reminder is due.
      return $timeout(60000);
    };
  }])
  // Written like a service: a factory has to return its instance.
  .factory('wishlist', function () {
    this.teas = [];
  });
