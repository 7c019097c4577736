declare module '*.html' {
  const template: string;
  export default template;
}
