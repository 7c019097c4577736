angular
  .module('library.loans', [])
  .provider('loans', function () {
    var loanDays = 14;

    this.setLoanDays = function (days) {
      loanDays = days;
    };

    this.$get = function ($log) {
      var dueDates = {};
      return {
        borrow: function (book) {
          dueDates[book.id] = new Date(Date.now() + loanDays * 24 * 60 * 60 * 1000);
          $log.info('Borrowed', book.title);
        },
        dueDate: function (book) {
          return dueDates[book.id];
        },
        count: function () {
          return Object.keys(dueDates).length;
        }
      };
    };
  })
  .filter('availability', function (dateFilter) {
    return function (dueDate) {
      return dueDate ? 'due ' + dateFilter(dueDate, 'd MMMM') : 'on the shelf';
    };
  });
