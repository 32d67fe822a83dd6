export { type Line, readLines, readText } from './lines.js';
export { type ByteSource, notUtf8, plainUtf8 } from './utf8.js';
