// The frames of one explorer: which is on show, which are kept, and which to ask for next.
// Nothing here knows of Jupyter, so the frames may as well come from files.
//
//   plan      see Explorer._plan in explorer.py
//   source    ask({at, shown, now, ahead}), then calls arrived() and perhaps lost(); `free` is
//             false while it would rather be asked only for what is needed now; why() gives
//             {text, sure}, the reason that a frame has not come
//   painter   load(parts, held) gives the picture in the form that it paints. A part that is
//             left out is the same as in the picture `held`.

const KEPT_BYTES = 4e6; // in sight; out of sight, only the frame on show is kept
const KEPT_FRAMES = 100;
const DESK_PIXELS = 900; // a frame may be this wide, however few pixels were asked for
const SLOW_SECONDS = 1; // a cell should not have to wait so long for a frame that nobody asked for

export class Frames extends EventTarget {
  at; // the position of each control
  note; // {text, marked}: why the latest move did not go where the user would expect
  shown; // the frame on show
  screen; // {narrow, pixels} that the views need, or undefined while none is in sight
  playing; // {control, timer}, while a slider plays
  refused; // the name of a frame that is not to be asked for again, until the hand moves
  #kept = []; // least lately used first; one with no `picture` has only been asked for
  #base; // what the next frame follows: the one on show, or a token for a fresh start
  #needed; // a real move's frame, on its way. With one at a time, a drag builds no backlog.
  #hand; // {control, direction, leapt}, or {to} for a button
  #told = { ahead: [] };
  #last;

  constructor(plan, source, painter) {
    super();
    Object.assign(this, { plan, source, painter, at: plan.at ?? plan.reset });
  }

  textOf(control, position = this.at[control]) {
    const { texts, low } = this.plan.controls[control];
    return texts?.[position] ?? String(low + position);
  }

  nameOf(at) {
    return at.filter((_, k) => !this.plan.inPage.includes(this.plan.controls[k].name)).join();
  }

  // Is the picture that of the controls?
  get isTrue() {
    const fresh = !this.plan.chained || this.#base === this.shown;
    return fresh && this.shown?.name === this.nameOf(this.at);
  }

  // The user has taken hold of a control, or of a button that would jump `to` some positions.
  hold(hand) {
    if (hand.to || hand.control !== this.#hand?.control || hand.direction) this.#hand = hand;
    this.update();
  }

  // Moves the controls. `afresh` is for a preset or Reset, which also ends play.
  jump(to, { afresh, note } = {}) {
    if (afresh) {
      this.pause();
      [this.#base, this.refused] = [{ id: null }, undefined];
    }
    [this.at, this.note] = [to, note];
    this.update();
  }

  stepped(control, by = 1, at = this.at) {
    const { size } = this.plan.controls[control];
    return at.map((position, k) => (k === control ? (position + by) % size : position));
  }

  // Each tick waits for the picture before it, so that none is skipped and no backlog builds.
  play(control) {
    this.pause();
    const { fps, size } = this.plan.controls[control];
    const playing = (this.playing = { control, fps, due: performance.now() });
    playing.tick = () => {
      playing.waiting = !this.isTrue;
      if (playing.waiting) return;
      playing.due = Math.max(playing.due + 1000 / fps, performance.now() + 300 / fps);
      playing.timer = setTimeout(playing.tick, playing.due - performance.now());
      this.jump(this.stepped(control));
      if (this.at[control] === size - 1) this.pause();
    };
    playing.tick();
    this.update();
  }

  pause() {
    if (!this.playing) return;
    clearTimeout(this.playing.timer);
    this.playing = undefined;
    this.dispatchEvent(new Event("change"));
  }

  // A frame that nobody asked for. It outdates all others.
  replaceAll(described, parts) {
    const frame = { ...described, name: this.nameOf(described.at) };
    this.#load(frame, parts);
    this.#kept = [];
    this.#show(frame);
    this.#needed = this.#hand = this.refused = undefined;
    this.#told = { place: `${frame.at} ${frame.id}`, ahead: [] };
  }

  arrived(described, parts) {
    const frame = this.#kept.find(({ id }) => id === described.id);
    if (!frame) return;
    this.#load(Object.assign(frame, described), parts);
    if (frame === this.#needed) {
      this.#needed = undefined;
      // Even if the hand has gone on, this is nearer than what is on show.
      if (!this.isTrue && (frame.after === this.#base || !this.plan.chained)) this.#show(frame);
    }
    this.update();
  }

  // These frames, or all that are still to come, never will.
  lost(frames = this.#kept) {
    this.#forget((frame) => !frame.picture && frames.includes(frame));
    this.#told = { ahead: [] };
    this.update();
  }

  update() {
    if (this.shown) {
      const { at } = this;
      this.#noteMove(at);
      let frame = this.isTrue && this.#suits(this.shown) ? this.shown : this.#find(at, this.#base);
      if (frame?.picture) this.#show(frame);
      else if (!this.#needed && this.refused !== this.nameOf(at)) {
        frame ??= this.#wish(at, this.#base);
      }
      if (frame && !this.#needed) this.#ask(at, frame);
      if (this.playing?.waiting && this.isTrue) this.playing.tick();
    }
    this.dispatchEvent(new Event("change"));
  }

  #load(frame, parts) {
    frame.picture ??= this.painter.load(parts, frame.held?.picture);
    frame.held = undefined;
    frame.bytes = parts.reduce((sum, part) => sum + part.byteLength, 0);
  }

  #show(frame) {
    this.shown = this.#base = frame;
    frame.after = undefined; // or a chain of them would never be freed
    this.#kept = [...this.#kept.filter((kept) => kept !== frame), frame];
  }

  #noteMove(at) {
    const [hand, last] = [this.#hand, this.#last ?? at];
    if (this.nameOf(at) !== this.nameOf(last)) {
      const by = at[hand?.control] - last[hand?.control];
      if (by) Object.assign(hand, { direction: Math.sign(by), leapt: Math.abs(by) > 1 });
      this.refused = undefined;
    }
    this.#last = at;
  }

  #suits({ narrow, pixels }) {
    const { screen, painter } = this;
    if (!screen || painter.anySize) return true;
    // A canvas that is shrunk by more than half loses thin lines.
    const most = Math.max(2 * screen.pixels, DESK_PIXELS);
    return narrow === screen.narrow && pixels >= screen.pixels && pixels <= most;
  }

  #find(at, after) {
    const name = this.nameOf(at);
    const follows = (frame) => !this.plan.chained || frame.after === after;
    return this.#kept.findLast((each) => each.name === name && follows(each) && this.#suits(each));
  }

  #wish(at, after) {
    const { narrow, pixels } = this.screen ?? this.shown;
    const frame = { id: this.source.newId(), name: this.nameOf(at), at, after, narrow, pixels };
    frame.held = { backdrop: this.shown.backdrop, picture: this.shown.picture };
    this.#kept.push(frame);
    return frame;
  }

  #ask(at, frame) {
    const now = frame.picture ? undefined : frame;
    // In a fast drag, the next move would only have to wait for its neighbours.
    const foreseen = now && this.#hand?.leapt && !this.playing ? [] : this.#foresee(at, frame);
    const ahead = foreseen.filter((each) => !each.picture).slice(0, this.playing ? 8 : 3);
    const place = `${at} ${this.shown.id}`;
    const isNews = place !== this.#told.place || ahead.some((f) => !this.#told.ahead.includes(f));
    if (now || (isNews && this.source.free)) {
      [this.#needed, this.#told] = [now, { place, ahead }];
      this.source.ask({ at, shown: this.shown, now, ahead });
    }
    this.#trim([this.shown, frame, ...foreseen]);
  }

  // The frames that may be wanted next, likeliest first.
  #foresee(at, frame) {
    const { plan, playing } = this;
    if (!plan.ahead || !this.screen || this.shown.seconds > SLOW_SECONDS) return [];
    const next = (to, after) => this.#find(to, after) ?? this.#wish(to, after);
    const along = (control, direction, notches) => {
      const { size } = plan.controls[control];
      const frames = [frame];
      for (let k = 1; k <= notches; k++) {
        const position = at[control] + k * direction;
        if (position < 0 || position >= size) break;
        frames.push(next(this.stepped(control, k * direction, at), frames.at(-1)));
      }
      return frames.slice(1);
    };
    if (playing) return along(playing.control, 1, Math.min(Math.ceil(playing.fps) + 2, 20));
    const { control, direction, notches = 3, to } = this.#hand ?? {};
    if (to) return plan.chained ? [] : [next(to, frame)];
    if (control === undefined) return [];
    const on = along(control, direction ?? 1, notches);
    const back = along(control, -(direction ?? 1), direction ? Math.min(notches - 1, 1) : notches);
    return [on[0], back[0], on[1], back[1], on[2], back[2]].filter(Boolean);
  }

  #trim(wanted) {
    let [bytes, count] = [0, 0];
    const spare = [...this.#kept].reverse().filter((frame) => {
      if (wanted.includes(frame)) return false;
      bytes += frame.bytes ?? 0;
      return !this.screen || !this.plan.ahead || bytes > KEPT_BYTES || ++count > KEPT_FRAMES;
    });
    this.#forget((frame) => spare.includes(frame));
  }

  #forget(unwanted) {
    if (this.#needed && unwanted(this.#needed)) this.#needed = undefined;
    this.#kept = this.#kept.filter((frame) => !unwanted(frame));
  }
}
