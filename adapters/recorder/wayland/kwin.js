// Tells Dayfold's recorder which window is active. The recorder loads it, and unloads it when it stops.
// KWin 5 says "client" where KWin 6 says "window".
const activated = workspace.windowActivated || workspace.clientActivated;
let watched = null;

function report() {
    const active = watched && !watched.desktopWindow ? watched : null;
    const fields = active ? [active.internalId, active.resourceName, active.resourceClass, active.caption] : [];
    const window = [...fields.map(String), ...(active ? [active.pid] : [])];
    callDBus("%RECORDER%", "/", "org.dayfold.Recorder", "Focus", JSON.stringify(window));
}

function watch(window) {
    try {
        if (watched) watched.captionChanged.disconnect(report);
    } catch (error) {
        // The window has closed.
    }
    watched = window;
    if (watched) watched.captionChanged.connect(report);
    report();
}

activated.connect(watch);
watch(workspace.activeWindow || workspace.activeClient);
