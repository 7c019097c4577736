angular.module('shop', []).constant('VAT_RATE', 0.2);
