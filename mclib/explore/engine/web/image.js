// Paints frames that are PNG files.

export const painter = {
  // A data URL is shown at once. A blob's would first be fetched from another process.
  load({ buffer, byteOffset, byteLength }) {
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    let text = "";
    for (let k = 0; k < byteLength; k += 8192) {
      text += String.fromCharCode.apply(null, bytes.subarray(k, k + 8192));
    }
    return `data:image/png;base64,${btoa(text)}`;
  },

  surface() {
    const element = Object.assign(new Image(), { draggable: false, decoding: "sync" });
    let painted;
    return {
      element,
      paint(frame) {
        if (frame !== painted) element.src = frame.picture;
        painted = frame;
      },
      readout: (frame) => frame.readout,
    };
  },
};
