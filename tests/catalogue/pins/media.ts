/** Video, sound, pictures and documents. */

import { type Pin, pin } from './pin.ts';

export const MEDIA: Pin[] = [
  pin('videogular', '2.2.1', { scripts: ['dist/videogular/videogular.js'] }),
  pin('videogular-buffering', '1.4.4'),
  pin('videogular-controls', '1.4.4'),
  pin('videogular-overlay-play', '1.4.4'),
  pin('videogular-poster', '1.4.4'),
  pin('angular-audio', '1.7.3', { hasNamesakes: true }),
  pin('angular-youtube-embed', '1.3.2', { aliases: ['angular-youtube-mb'] }),
  pin('ng-videosharing-embed', '0.3.6'),
  pin('ngtweet', '1.0.0'),
  pin('angular-pdf', '2.0.0', { hasNamesakes: true }),
  pin('angular-pdfjs-viewer', '2.0.1'),
  pin('angular-lazy-image', '0.3.4', { aliases: ['afkl-lazy-image'], hasNamesakes: true }),
  pin('angular-lazy-img', '1.2.0', { scripts: ['dist/angular-lazy-img.js'] }),
  pin('angular-img-http-src', '1.0.1'),
  pin('angular-retina', '0.4.0'),
  pin('ng-image-appear', '1.11.15'),
  pin('ng-image-gallery', '2.1.4'),
  pin('angular-ez-plus', '1.2.1'),
  pin('angular-ui-carousel', '0.1.10'),
  pin('angular-slick', '0.0.0', { hasNamesakes: true }),
  pin('angular-swiper', '0.4.0', { hasNamesakes: true }),
  pin('angular-flickity', '3.1.4'),
  pin('angular-qr', '0.2.3', { scripts: ['angular-qr.min.js'], standIns: ['QRCode'], hasNamesakes: true }),
  pin('angular-barcode', '2.0.1', { hasNamesakes: true }),
];
