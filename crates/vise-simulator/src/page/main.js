import { showCall } from "./call.js";
import { watch } from "./client.js";
import { showFindings } from "./findings.js";
import { showHeader, showStopped } from "./header.js";
import { showMap } from "./map.js";
import { showMeter } from "./meter.js";
import { showPhone } from "./phone.js";
import { showSave } from "./save.js";
import { showSession } from "./session.js";
import { showTurns } from "./turns.js";

// Errors and the meter take room from other panels, so they come before those that scroll.
const PANELS = [showHeader, showCall, showFindings, showMeter, showPhone, showMap, showTurns, showSession, showSave];

watch((state) => (state ? PANELS.forEach((show) => show(state)) : showStopped()));
