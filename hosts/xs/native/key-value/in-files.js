// The SDK's simulator for Linux has no key-value storage. This supplies the part that `XsStore`
// uses, with a file for each key under the folder `files` of `mc/config`, or else the home folder.

import Modules from "modules";

class Domain {
  constructor(path) {
    // That module opens its folder as it loads, which it cannot do during preload.
    const files = Modules.importNow("embedded:storage/files");
    files.createDirectory(path);
    this.folder = files.openDirectory({ path });
  }

  read(key) {
    if (![...this.folder.scan()].includes(key)) return undefined;
    const file = this.folder.openFile({ path: key });
    try {
      const { size } = file.status();
      return size > 0 ? file.read(size, 0) : new ArrayBuffer(0);
    } finally {
      file.close();
    }
  }

  write(key, value) {
    const draft = `${key}.new`;
    const file = this.folder.openFile({ path: draft, mode: "w+" });
    try {
      if (value.byteLength > 0) file.write(value, 0);
      file.flush();
    } finally {
      file.close();
    }
    this.folder.move(draft, key);
  }

  delete(key) {
    this.folder.delete(key);
  }

  close() {
    this.folder.close();
  }
}

export default Object.freeze({ open: ({ path }) => new Domain(path) });
