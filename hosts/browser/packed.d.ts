// No file stands behind this module. The build makes it from the sources in this folder.

/** The whole page as one gzipped HTML file, in base64. */
export const PACKED_PAGE: string;
