// Paints frames that are two layers of runs: the data, over a backdrop. packing.py has the format.

const HEADER_BYTES = 16;

function header(layer) {
  const [width, height, runs, colours] = [0, 4, 8, 12].map((at) => layer.getUint32(at, true));
  return { width, height, runs, colours };
}

// A Response would be shorter, but would wait its turn behind all else that the page has to do.
async function inflate(layer) {
  const { runs, colours } = header(layer);
  const { readable, writable } = new DecompressionStream("deflate");
  const { buffer, byteOffset, byteLength } = layer;
  const [writer, reader] = [writable.getWriter(), readable.getReader()];
  writer.write(new Uint8Array(buffer, byteOffset + HEADER_BYTES, byteLength - HEADER_BYTES));
  writer.close();
  const body = new Uint8Array(4 * colours + (colours ? 5 : 8) * runs);
  for (let filled = 0; filled < body.length; ) {
    const { value } = await reader.read();
    body.set(value, filled);
    filled += value.length;
  }
  return { runs, colours, body };
}

function lay({ runs, colours, body }, pixels) {
  const words = new DataView(body.buffer);
  const [size, high] = [colours ? 2 : 5, body.length - 3 * runs];
  for (let k = 0, record = 4 * colours, start = 0; k < runs; k++, record += size) {
    const colour = words.getUint32(colours ? 4 * body[record] : record, true);
    const above = body[high + k] | (body[high + runs + k] << 8) | (body[high + 2 * runs + k] << 16);
    const end = start + 256 * above + body[record + size - 1];
    if (colour && end - start > 16) pixels.fill(colour, start, end);
    else if (colour) while (start < end) pixels[start++] = colour;
    start = end;
  }
}

// Each zlib stream ends in a checksum.
const checksum = (layer) => layer.getUint32(layer.byteLength - 4).toString(16);

export const painter = {
  load: ([data, backdrop], held) => ({ data, backdrop: backdrop ?? held.backdrop }),

  surface() {
    const canvas = document.createElement("canvas");
    // Kept in main memory, it is quick to fill, and survives a reset of the graphics card.
    const pen = canvas.getContext("2d", { willReadFrequently: true });
    let [wanted, behind, spare] = [];

    function resize({ width, height }) {
      if (canvas.width === width && canvas.height === height) return;
      Object.assign(canvas, { width, height });
    }

    async function paint({ picture }) {
      if (picture === wanted) return;
      const { data, backdrop } = picture;
      if (!wanted) resize(header(data));
      if (backdrop !== wanted?.backdrop) behind = inflate(backdrop);
      wanted = picture;
      const layers = await Promise.all([behind, inflate(data)]);
      if (picture !== wanted) return;
      resize(header(data));
      let image = spare?.deref();
      if (image?.width !== canvas.width || image.height !== canvas.height) {
        spare = new WeakRef((image = new ImageData(canvas.width, canvas.height)));
      }
      for (const layer of layers) lay(layer, new Uint32Array(image.data.buffer));
      pen.putImageData(image, 0, 0);
      canvas.dataset.drawn = `${checksum(backdrop)} ${checksum(data)}`;
    }

    return { element: canvas, paint, readout: (frame) => frame.readout };
  },
};
