/** One of a package's builds for different C libraries is enough. */
const familyOf = (path) => path.replace(/-(gnu|musl)\w*$/, '');

/** The lock file's packages for this platform that are not there. npm passes over a failed download of one in silence. */
export function missingBinaries(lock, { platform, arch }, exists) {
  const wanted = Object.entries(lock.packages)
    .filter(([, { os, cpu }]) => os?.includes(platform) && cpu?.includes(arch))
    .map(([path]) => path);
  const present = new Set(wanted.filter((path) => exists(path)).map(familyOf));
  return [...new Set(wanted.map(familyOf))].filter((family) => !present.has(family));
}
