// Packs files into a ZIP archive, uncompressed, as in PKWARE's APPNOTE. It holds at most 65,535.

const crcStep = (crc) => (crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1);
const CRC_OF_BYTE = range(0, 255).map((byte) => range(1, 8).reduce(crcStep, byte));
const crc32 = (bytes) => ~bytes.reduce((crc, byte) => CRC_OF_BYTE[(crc ^ byte) & 255] ^ (crc >>> 8), -1);

const uint16 = (n) => [n & 255, (n >>> 8) & 255];
const uint32 = (n) => [...uint16(n), ...uint16(n >>> 16)];
const zeros = (count) => Array(count).fill(0);

const ZIP = { file: 0x04034b50, listing: 0x02014b50, end: 0x06054b50, version: 20, utf8Names: 0x800, stored: 0 };

/** Files are { name, text }. */
function zipped(files) {
  const now = new Date();
  const time = (now.getHours() << 11) | (now.getMinutes() << 5);
  const date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  const [contents, listing] = [[], []];
  let offset = 0;
  for (const file of files) {
    const [name, body] = [file.name, file.text].map((text) => new TextEncoder().encode(text));
    const facts = [
      ...[ZIP.version, ZIP.utf8Names, ZIP.stored, time, date].flatMap(uint16),
      ...[crc32(body), body.length, body.length].flatMap(uint32),
      ...uint16(name.length),
      ...zeros(2), // no extra field
    ];
    const header = Uint8Array.from([...uint32(ZIP.file), ...facts, ...name]);
    const noCommentDiskOrAttributes = zeros(10);
    listing.push(...uint32(ZIP.listing), ...uint16(ZIP.version), ...facts, ...noCommentDiskOrAttributes);
    listing.push(...uint32(offset), ...name);
    contents.push(header, body);
    offset += header.length + body.length;
  }
  const [oneDisk, noComment, count] = [zeros(4), zeros(2), uint16(files.length)];
  const listingSpan = [listing.length, offset].flatMap(uint32);
  const end = [...uint32(ZIP.end), ...oneDisk, ...count, ...count, ...listingSpan, ...noComment];
  return new Blob([...contents, Uint8Array.from(listing), Uint8Array.from(end)], { type: "application/zip" });
}
