// Tells Dayfold's recorder which window is active. The recorder loads it, and unloads it when it stops.
// KWin 5 says "client" where KWin 6 says "window".
const activated = workspace.windowActivated || workspace.clientActivated;
let watched = null;

function report() {
    let window = [];
    if (watched && !watched.desktopWindow) {
        // KWin numbers the windows that share a title.
        const title = watched.caption.replace(/ <\d+>\u200e?$/, "");
        window = [...[watched.internalId, watched.resourceName, watched.resourceClass].map(String), title, watched.pid];
    }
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
