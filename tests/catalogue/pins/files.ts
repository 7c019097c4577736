/** Files and the clipboard. */

import { type Pin, pin } from './pin.ts';

export const FILES: Pin[] = [
  pin('angular-file-upload', '1.1.6 2.6.1'),
  // An unrelated library that once had the same names for its script and its module.
  pin('ng-file-upload', '3.3.4', { scripts: ['dist/angular-file-upload.js', 'dist/angular-file-upload-shim.js'] }),
  pin('ng-file-upload', '7.3.9 12.2.13', {
    scripts: ['dist/ng-file-upload.js', 'dist/ng-file-upload-all.js', 'dist/ng-file-upload-shim.js'],
    aliases: ['angular_fileupload', 'ng-file-upload-shim', 'danialfarid-angular-file-upload'],
  }),
  pin('angular-base64-upload', '0.1.23'),
  pin('angular-file-saver', '1.1.3', { scripts: ['dist/angular-file-saver.bundle.js'] }),
  pin('ng-csv', '0.3.6'),
  pin('ng-img-crop', '0.2.0', { aliases: ['ngimgcrop'] }),
  pin('angular-clipboard', '1.7.0'),
  pin('ngclipboard', '2.0.0'),
  pin('ng-clip', '0.2.6', { scripts: ['src/ngClip.js', 'dest/ng-clip.min.js'] }),
  pin('angular-ui-uploader', '1.4.1'),
  pin('ngUpload', '0.5.21', { aliases: ['ngupload'] }),
  pin('@flowjs/ng-flow', '2.7.8'),
  pin('ng-flow', '2.1.4'),
  pin('ngdropzone', '2.0.2', { hasNamesakes: true }),
  pin('angular-filepicker', '1.1.4'),
  pin('angular-cloudinary', '1.3.1', { needs: ['ng-file-upload'] }),
  pin('cloudinary_ng', '1.1.1', { hasNamesakes: true }),
  pin('angular-csv-import', '0.0.27'),
  pin('ng-table-to-csv', '0.3.3'),
  pin('json-export-excel', '1.0.8', { scripts: ['dest/json-export-excel.js'] }),
  pin('angular-js-xlsx', '0.0.3'),
  pin('ui-cropper', '1.0.9'),
  pin('ng-img-crop-full-extended', '0.6.2'),
  pin('ng-croppie', '1.0.0', { scripts: ['unminified/ng-croppie.js'] }),
  pin('blueimp-file-upload', '9.34.0', {
    aliases: ['jquery-file-upload'],
    scripts: ['js/jquery.fileupload-angular.js'],
  }),
];
