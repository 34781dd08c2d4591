// The report's viewer of one trial. Its data is described in viewer.go. Users'
// text enters the page through textContent and Option only, never as markup.
(() => {
  "use strict";
  const $ = (id) => document.getElementById(id);
  const trial = JSON.parse($("trial").textContent);
  const canvas = $("map");
  const nodes = trial.ids.map((_, v) => v);
  const sinks = new Set(trial.sinks), sources = new Set(trial.sources), mains = new Set(trial.mains);
  const most = (values) => values.reduce((a, b) => Math.max(a, b), 0);
  const extent = { x: most(trial.x), y: most(trial.y) };
  const padding = 16;

  // Everything but the packets and the chosen node, which change far more often.
  const backdrop = document.createElement("canvas");
  const view = { width: 0, height: 0, zoom: 1, x: extent.x / 2, y: extent.y / 2, scale: 1, radius: 3 };
  let run, plan, round, scales;
  let stages = []; // the first plan, and then the network after deaths
  let dead = new Set(); // the nodes that are dead in what the map shows
  let chosen = -1;
  let progress = 0; // through the round, from 0 to 1
  let playing = 0; // the pending animation frame
  let changes = []; // of parent, as [node, parent, milliseconds]
  let forming = null; // while the map shows the tree forming: each node's parent after the changes so far

  function chunks(flat, size) {
    return Array.from({ length: (flat ?? []).length / size }, (_, i) => flat.slice(i * size, (i + 1) * size));
  }

  function quantity(value, unit, significant = 3) {
    if (value === 0) return `0 ${unit}`.trim();
    let step = unit ? Math.floor(Math.log10(value) / 3) : 0;
    step = Math.max(-4, Math.min(0, step));
    const digits = (value / 1000 ** step).toLocaleString("en", { maximumSignificantDigits: significant });
    return `${digits} ${["p", "n", "µ", "m", ""][step + 4]}${unit}`.trim();
  }

  const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

  function lifespan(days) {
    const units = [[365.25, 365.25, "years"], [2, 1, "days"], [1 / 12, 1 / 24, "hours"], [1 / 720, 1 / 1440, "minutes"], [0, 1 / 86400, "seconds"]];
    const [, length, unit] = units.find(([least]) => days >= least);
    return `${(days / length).toLocaleString("en", { maximumSignificantDigits: 3 })} ${unit}`;
  }

  // Where nodes live unequally long, their colour is the energy of a round of their life.
  const spending = (r, v, perRound) => r.energy?.[v] / (perRound ? Math.max(r.death?.[v] || r.rounds, 1) : 1);

  // All strategies under one function share their scales, so that they can be compared.
  function scalesFor(name) {
    let least = Infinity, greatest = 0, heaviest = 1;
    const rivals = trial.runs.filter((r) => r.function === name);
    const perRound = rivals.some((r) => r.death || r.rounds !== rivals[0].rounds);
    for (const other of rivals) {
      for (const v of nodes) {
        const energy = spending(other, v, perRound);
        if (energy > 0) [least, greatest] = [Math.min(least, energy), Math.max(greatest, energy)];
      }
      heaviest = Math.max(heaviest, most(chunks(trial.plans[other.plan].edges, 3).map((edge) => edge[2])));
    }
    const log = greatest > 10 * least;
    // Where idle listening makes all energies close, it takes more digits to tell them apart.
    const digits = greatest > least ? Math.min(3 + Math.floor(Math.log10(greatest / (greatest - least))), 7) : 3;
    return { least, greatest, heaviest, log, digits, perRound };
  }

  function colour(v) {
    const energy = spending(run, v, scales.perRound);
    if (!(energy > 0)) return null;
    const place = scales.log ? Math.log : (x) => x;
    const share = (place(energy) - place(scales.least)) / (place(scales.greatest) - place(scales.least)) || 0;
    return trial.ramp[Math.round(share * (trial.ramp.length - 1))];
  }

  // Radios are silent for most of a round, so playing skips the gaps: each
  // frame gets its place on a clock that runs only while some frame is on the air.
  function timeline(flat) {
    const frames = chunks(flat, 6)
      .map(([from, to, start, length, readings, lost]) => ({ from, to, start, length: Math.max(length, 1), readings, lost }))
      .sort((a, b) => a.start - b.start);
    let skipped = 0, end = 0, air = 0;
    for (const frame of frames) {
      skipped += Math.max(frame.start - end, 0);
      frame.at = frame.start - skipped;
      end = Math.max(end, frame.start + frame.length);
      air += frame.length;
    }
    const busy = end - skipped;
    return { frames, busy, seconds: Math.min(Math.max((0.4 * busy * frames.length) / air, 2), 25) };
  }

  const place = (v) => [
    view.width / 2 + (trial.x[v] - view.x) * view.scale,
    view.height / 2 - (trial.y[v] - view.y) * view.scale,
  ];

  function pen(target) {
    const g = target.getContext("2d");
    g.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    g.clearRect(0, 0, view.width, view.height);
    g.lineCap = g.lineJoin = "round";
    return g;
  }

  function line(g, from, to, width, style) {
    g.beginPath();
    g.moveTo(...from);
    g.lineTo(...to);
    g.lineWidth = width;
    g.strokeStyle = style;
    g.stroke();
  }

  function mark(g, [x, y], shape, r, fill, outline, width = 0.75) {
    g.beginPath();
    if (shape === "square") {
      g.rect(x - 0.9 * r, y - 0.9 * r, 1.8 * r, 1.8 * r);
    } else if (shape === "diamond") {
      for (const [dx, dy] of [[0, -r], [r, 0], [0, r], [-r, 0]]) g.lineTo(x + dx, y + dy);
      g.closePath();
    } else if (shape === "star") {
      for (let i = 0; i < 10; i++) {
        const reach = i % 2 ? 0.45 * r : r;
        g.lineTo(x + reach * Math.sin((i * Math.PI) / 5), y - reach * Math.cos((i * Math.PI) / 5));
      }
      g.closePath();
    } else {
      g.arc(x, y, r, 0, 2 * Math.PI);
    }
    if (fill) {
      g.fillStyle = fill;
      g.fill();
    }
    if (outline) {
      g.lineWidth = width;
      g.strokeStyle = outline;
      g.stroke();
    }
  }

  function cross(g, [x, y], r) {
    for (const rise of [r, -r]) line(g, [x - r, y - rise], [x + r, y + rise], 2, "#d55e00");
  }

  function drawNetwork() {
    const g = pen(backdrop), r = view.radius;
    for (const [u, v] of chunks(trial.links, 2)) line(g, place(u), place(v), 0.6, "#e9ebee");
    if (forming) drawForming(g, r);
    else drawPlan(g, r);
    for (const v of dead) cross(g, place(v), Math.max(0.9 * r, 2.5));
    for (const v of mains) mark(g, place(v), "diamond", 1.8 * r + 3, null, "#009e73", 1.5);
    for (const v of sinks) mark(g, place(v), "star", Math.max(2.2 * r, 9), "#1a1a1a", "#fff", 1.5);
    draw();
  }

  function drawForming(g, r) {
    const latest = changes[$("change").value - 1]?.[0];
    for (const v of nodes) {
      if (forming[v] >= 0 && !dead.has(forming[v])) line(g, place(v), place(forming[v]), v === latest ? 3 : 1.2, v === latest ? "#d55e00" : "#6b7480");
    }
    for (const v of nodes) {
      if (sinks.has(v) || dead.has(v)) continue;
      const source = sources.has(v);
      mark(g, place(v), source ? "square" : "circle", source ? r : 0.8 * r, forming[v] >= 0 ? "#0072b2" : "#fff", "#2b2b2b");
    }
  }

  function drawPlan(g, r) {
    const active = (v) => plan.load[v] > 0;
    for (const v of nodes) {
      if (!active(v) && !dead.has(v)) mark(g, place(v), "circle", Math.max(0.45 * r, 0.8), colour(v) ?? "#b9bfc6");
    }
    for (const [u, v, load] of chunks(plan.edges, 3)) {
      if (dead.has(u) || dead.has(v)) continue;
      line(g, place(u), place(v), 0.8 + Math.max(1.3 * r, 3) * Math.sqrt(Math.min((load - 1) / scales.heaviest, 1)), "#6b7480");
    }
    for (const v of nodes) {
      if (!active(v) || sinks.has(v) || dead.has(v)) continue;
      const source = sources.has(v);
      mark(g, place(v), source ? "square" : "circle", source ? r : 0.8 * r, colour(v) ?? (source ? "#1a1a1a" : "#fff"), r > 2 && "#2b2b2b");
    }
  }

  function draw() {
    const g = pen(canvas);
    g.drawImage(backdrop, 0, 0, view.width, view.height);
    if (chosen >= 0) mark(g, place(chosen), "circle", view.radius + 5, null, "#0072b2", 2.5);
    if (!forming) drawPackets(g);
  }

  function drawPackets(g) {
    if (round.frames.length === 0) {
      $("clock").textContent = run.energy ? "This report holds no packets for this run." : "";
      return;
    }
    const now = progress * round.busy;
    let sent = 0, lost = 0, time = 0;
    for (const frame of round.frames) {
      if (frame.at > now || progress === 0) break;
      const share = (now - frame.at) / frame.length;
      time = Math.max(time, frame.start + Math.min(share, 1) * frame.length);
      sent++;
      if (share >= 1) {
        lost += frame.lost;
        continue;
      }
      const [from, to] = [place(frame.from), place(frame.to)];
      const at = from.map((x, i) => x + share * (to[i] - x));
      const r = 3.5 + 5 * Math.sqrt(frame.readings / scales.heaviest);
      line(g, from, at, 2, frame.lost ? "#d55e00" : "#0072b2");
      if (frame.lost) mark(g, at, "circle", r, "#fff", "#d55e00", 2.5);
      else mark(g, at, "circle", r, "#0072b2", "#fff", 1.5);
    }
    $("clock").textContent = progress === 0
      ? `The first round has ${count(round.frames.length, "frame")}. Playing skips the silences; a hollow packet will be lost.`
      : `${quantity(time / 1e6, "s")}: ${sent.toLocaleString("en")} of ${count(round.frames.length, "frame")} sent, ${lost.toLocaleString("en")} lost`;
  }

  function describe(v) {
    if (v < 0) return "Point at a node, or tap it, for its load and energy.";
    if (dead.has(v)) return `Node ${trial.ids[v]} died in round ${run.death[v].toLocaleString("en")}.`;
    if (forming && !sinks.has(v)) return `Node ${trial.ids[v]} has ${forming[v] >= 0 ? `the parent ${trial.ids[forming[v]]}` : "no parent"}.`;
    const load = count(plan.load[v], "reading");
    if (sinks.has(v)) return `Node ${trial.ids[v]}, a sink: receives ${load} a round.`;
    const role = sources.has(v) ? "a source" : plan.load[v] > 0 ? "a relay" : "not in the plan";
    const facts = [`sends ${load} a round`];
    if (run.energy) facts.push(`spends ${quantity(run.energy[v], trial.unit, scales.digits)} in ${count(run.rounds, "round")}`);
    if (run.death?.[v]) facts.push(`dies in round ${run.death[v].toLocaleString("en")}`);
    else if (run.life?.[v]) facts.push(`lasts ${lifespan(run.life[v])} at this drain`);
    return `Node ${trial.ids[v]}, ${role}${mains.has(v) ? " with mains power" : ""}: ${facts.join(", ")}.`;
  }

  function choose(v) {
    chosen = v;
    $("node").textContent = describe(v);
    draw();
  }

  function nearest(event) {
    const box = canvas.getBoundingClientRect();
    let best = -1, least = event.pointerType === "touch" ? 30 : 18;
    for (const v of nodes) {
      const [x, y] = place(v);
      const distance = Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY);
      if (distance < least) [best, least] = [v, distance];
    }
    return best;
  }

  function layOut() {
    view.width = Math.max(canvas.clientWidth, 4 * padding);
    const tallest = Math.max(0.7 * innerHeight, 240) - 2 * padding;
    const fit = Math.min((view.width - 2 * padding) / Math.max(extent.x, 1), tallest / Math.max(extent.y, 1));
    view.height = Math.round(Math.max(extent.y * fit, 100) + 2 * padding);
    view.scale = fit * view.zoom;
    view.x = view.zoom > 1 ? Math.min(Math.max(view.x, 0), extent.x) : extent.x / 2;
    view.y = view.zoom > 1 ? Math.min(Math.max(view.y, 0), extent.y) : extent.y / 2;
    const spacing = view.zoom * Math.sqrt((Math.max(extent.x * fit, 100) * view.height) / nodes.length);
    view.radius = Math.min(Math.max(0.17 * spacing, 1.3), 6);
    for (const target of [canvas, backdrop]) {
      target.width = Math.round(view.width * devicePixelRatio);
      target.height = Math.round(view.height * devicePixelRatio);
    }
    canvas.style.height = `${view.height}px`;
    // A finger scrolls the page, unless there is more of the map to drag into sight.
    canvas.style.touchAction = view.zoom > 1 ? "none" : "auto";
    $("zoom-out").disabled = view.zoom === 1;
    $("zoom-in").disabled = view.zoom === 32;
    drawNetwork();
  }

  function zoom(factor) {
    view.zoom *= factor;
    if (chosen >= 0) [view.x, view.y] = [trial.x[chosen], trial.y[chosen]];
    layOut();
  }

  function seek(share) {
    progress = share;
    $("time").value = Math.round(share * $("time").max);
    if (forming || dead.size > 0) showStage(0);
    else draw();
  }

  // The last stage has the deaths that no plan here follows.
  function stagesOfRun() {
    const all = [{ plan: trial.plans[run.plan], round: 1, dead: [] }];
    for (const repair of run.repairs ?? []) all.push({ plan: repair, round: repair.round, dead: [...all.at(-1).dead, ...repair.dead] });
    const everDead = nodes.filter((v) => run.death?.[v]);
    if (everDead.length > all.at(-1).dead.length) all.push({ ...all.at(-1), dead: everDead, last: true });
    return all;
  }

  function showStage(n) {
    const stage = stages[n], first = `round ${stage.round.toLocaleString("en")}`;
    const crossed = `${count(stage.dead.length, "dead node")}, crossed out`;
    plan = stage.plan;
    if (stage.last && changes.length > 0) {
      seekChange(changes.length, stage.dead);
      $("repair").textContent = `At the end: ${crossed}, and the last parents that this report holds.`;
    } else {
      dead = new Set(stage.dead);
      showForming(null);
      $("repair").textContent = n === 0 ? "The plan of round 1. Nodes die later."
        : stage.last ? `At the end: ${crossed}, and what is left of the plan of ${first}.` : `In ${first}: ${crossed}, and the plan after that.`;
    }
    $("stage").value = n;
  }

  function showForming(parents) {
    forming = parents;
    $("key").hidden = forming !== null;
    $("node").textContent = describe(chosen);
    drawNetwork();
  }

  // Shows the tree after the first n changes of parent. A node counts as dead from the start of the round in which it dies.
  function seekChange(n, deadNodes) {
    $("change").value = n;
    const parents = nodes.map(() => -1);
    for (const [v, parent] of changes.slice(0, n)) parents[v] = parent;
    const time = changes[n - 1]?.[2] ?? 0;
    dead = new Set(deadNodes ?? nodes.filter((v) => run.period && run.death?.[v] && time >= run.warmup + (run.death[v] - 1) * run.period));
    for (const v of dead) parents[v] = -1;
    $("repair").textContent = "";
    const joined = parents.filter((parent) => parent >= 0).length;
    const phase = run.warmup === 0 ? "" : time < run.warmup ? ", in the warm-up" : ", after the warm-up";
    $("clock").textContent = `${quantity(time / 1000, "s")}${phase}: ${joined.toLocaleString("en")} of ${count(nodes.length - sinks.size, "node")} `
      + `have a parent, after ${n.toLocaleString("en")} of ${count(changes.length, "change")}. Filled nodes have a parent, and the newest link is orange.`;
    showForming(parents);
  }

  function pause() {
    cancelAnimationFrame(playing);
    playing = 0;
    $("play").textContent = "Play a round";
    $("form").textContent = "Form the tree";
  }

  // Calls show with a share that grows to 1, at a pace of the given seconds for the whole way.
  // A second press of the same button pauses.
  function toggle(button, from, seconds, show) {
    const running = button.textContent === "Pause";
    pause();
    if (running) return;
    const began = performance.now();
    const step = () => {
      const share = Math.min((from < 1 ? from : 0) + (performance.now() - began) / 1000 / seconds, 1);
      show(share);
      if (share < 1) playing = requestAnimationFrame(step);
      else pause();
    };
    button.textContent = "Pause";
    step();
  }

  const strategies = [...new Set(trial.runs.map((r) => r.strategy))];
  const functions = [...new Set(trial.runs.map((r) => r.function))];

  function showRun() {
    const own = trial.runs.filter((r) => r.strategy === strategies[$("strategy").selectedIndex]);
    run = own.find((r) => r.function === functions[$("function").selectedIndex]) ?? own[0];
    $("function").selectedIndex = functions.indexOf(run.function);
    stages = stagesOfRun();
    plan = stages[0].plan;
    dead = new Set();
    scales = scalesFor(run.function);
    round = timeline(run.frames);
    pause();
    progress = $("time").value = $("change").value = 0;
    changes = chunks(run.parents, 3);
    forming = null;
    $("key").hidden = false;
    $("change").max = changes.length;
    $("formation").hidden = changes.length === 0;
    $("stage").max = stages.length - 1;
    $("deaths").hidden = stages.length === 1;
    $("player").hidden = round.frames.length === 0;
    $("scale").hidden = scales.greatest === 0;
    if (scales.greatest > 0) {
      $("least").textContent = quantity(scales.least, trial.unit, scales.digits);
      $("most").textContent = quantity(scales.greatest, trial.unit, scales.digits) + (scales.perRound ? " a round" : "")
        + (scales.log ? " (log scale)" : "");
    }
    layOut();
    // A death is shown at once, unless it leaves little to see.
    showStage(stages[1]?.dead.length <= nodes.length / 2 ? 1 : 0);
  }

  $("strategy").append(...strategies.map((name) => new Option(name)));
  $("function").append(...functions.map((name) => new Option(name)));
  $("function").selectedIndex = functions.indexOf(trial.function);
  $("ramp").style.background = `linear-gradient(to right, ${trial.ramp.join(", ")})`;
  $("strategy").onchange = $("function").onchange = showRun;
  $("zoom-in").onclick = () => zoom(2);
  $("zoom-out").onclick = () => zoom(0.5);
  $("play").onclick = () => toggle($("play"), progress, round.seconds, seek);
  $("form").onclick = () => {
    const seconds = Math.min(Math.max(changes.length / 12, 2), 20);
    toggle($("form"), $("change").value / changes.length, seconds, (share) => seekChange(Math.floor(share * changes.length)));
  };
  $("change").oninput = () => {
    pause();
    seekChange(Number($("change").value));
  };
  $("stage").oninput = () => {
    pause();
    progress = $("time").value = 0;
    showStage(Number($("stage").value));
  };
  $("time").oninput = () => {
    pause();
    seek($("time").value / $("time").max);
  };

  let grip = null; // where the pointer was, while it is held down
  canvas.onpointerdown = (event) => {
    grip = event;
    choose(nearest(event));
  };
  canvas.onpointermove = (event) => {
    if (grip && event.buttons && view.zoom > 1) {
      view.x -= (event.clientX - grip.clientX) / view.scale;
      view.y += (event.clientY - grip.clientY) / view.scale;
      grip = event;
      layOut();
      return;
    }
    grip = null;
    const v = nearest(event);
    if (v >= 0 && v !== chosen) choose(v);
  };
  canvas.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const busiest = [...nodes].sort((a, b) => plan.load[b] - plan.load[a]);
    choose(busiest[Math.min(Math.max(busiest.indexOf(chosen) + step, 0), nodes.length - 1)]);
    zoom(1);
  };
  // Only a new width counts: a phone's height changes whenever its address bar slides away.
  addEventListener("resize", () => canvas.clientWidth !== view.width && layOut());
  showRun();
})();
