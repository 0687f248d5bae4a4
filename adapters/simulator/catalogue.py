"""The apps and sites of the simulated person. Blanks are filled by `vocabulary.blanks` and `vocabulary.marks`."""

BROWSER = "Google Chrome"

# Window titles by app, most used first.
DAILY_APPS = {
    "Notion": "{topic}",
    "Finder": "Downloads",
    "Messages": "{person}",
    "Calendar": "Calendar",
}
OCCASIONAL_APPS = {
    "Figma": "{topic} \N{EN DASH} Figma",
    "Spotify": "Spotify Premium",
    "Notes": "{topic}",
    "Mail": "Re: {topic}",
    "Microsoft Excel": "{slug}.xlsx",
    "Microsoft Word": "{slug}.docx",
    "Microsoft PowerPoint": "{slug}.pptx",
    "Microsoft Teams": "Chat | {person} | Microsoft Teams",
    "Microsoft Outlook": "{topic} • Inbox",
    "WhatsApp": "WhatsApp",
    "Telegram": "{person}",
    "Discord": "#{noun} | {company} - Discord",
    "Obsidian": "{topic} - Work - Obsidian",
    "Linear": "ENG-{number} {topic}",
    "Cursor": "{noun}.ts",
    "Xcode": "ContentView.swift",
    "Simulator": "iPhone 16",
    "Terminal": "mira — zsh — 120x40",
    "Docker Desktop": "Containers",
    "Postman": "{topic} - {company}",
    "TablePlus": "{org}_staging : {noun}",
    "GitHub Desktop": "GitHub Desktop",
    "Sublime Text": "{slug}.md",
    "PyCharm": "Welcome to PyCharm",
    "Keynote": "{topic}",
    "Numbers": "{topic}",
    "Pages": "{topic}",
    "TextEdit": "{slug}.txt",
    "Reminders": "Reminders",
    "Contacts": "{person}",
    "Photos": "Library",
    "Music": "Music",
    "Podcasts": "{company} Radio",
    "Books": "{topic}",
    "Maps": "{company} Office",
    "Weather": "Weather",
    "FaceTime": "{person}",
    "QuickTime Player": "{slug}.mov",
    "VLC": "{slug}.mp4",
    "Calculator": "Calculator",
    "Activity Monitor": "All Processes",
    "System Settings": "Displays",
    "App Store": "Updates",
    "Loom": "{topic}",
}

Pages = tuple[tuple[str, str], ...]

CONVERSATIONS = tuple(
    f"{name} - Fennloom{{new_items}} - Slack"
    for name in (
        "Priya Selwick (DM)",
        "engineering (Channel)",
        "Oskar Galdrin (DM)",
        "support (Channel)",
        "Hana Morenzo (DM)",
        "general (Channel)",
    )
)
PDF = "{slug}.pdf \N{EN DASH} Page {page} of 12"
# The app, the origin if it is the browser, and the path and title.
MEETINGS = (
    (BROWSER, "https://meet.google.com", (("/fen-loom-dev", "Meet - Sprint planning"),)),
    (BROWSER, "https://meet.google.com", (("/fen-loom-dev", "Meet - Design review"),)),
    ("Microsoft Teams", "", (("", "Meeting with {person} | Microsoft Teams"),)),
    ("Microsoft Teams", "", (("", "Meeting with {company} | Microsoft Teams"),)),
    ("zoom.us", "", (("", "Zoom Meeting"),)),
)

# Origins, each with its paths and titles.
SEARCH = ("https://www.google.com", (("/search?q={query}", "{words} - Google Search"),))
AI_CHAT = ("https://chatgpt.com", (("/c/{token}", "Fixing the {words}"),))
DOCUMENTS = (
    "https://docs.google.com",
    (
        ("/document/d/1{token}/edit", "{topic} - Google Docs"),
        ("/spreadsheets/d/1{token}/edit", "{topic} - Google Sheets"),
    ),
)
MAIL = (
    "https://mail.google.com",
    (
        ("/mail/u/0/#inbox/{token}", "Re: {topic} - mira@fennloom.example - Gmail"),
        ("/mail/u/0/#inbox", "Inbox{unread} - mira@fennloom.example - Gmail"),
    ),
)
# Paths and titles by origin, most used first.
DAILY_SITES: dict[str, Pages] = {
    "https://www.linkedin.com": (
        ("/in/{handle}/", "{person} | LinkedIn"),
        ("/company/{org}/", "{company}: Overview | LinkedIn"),
        ("/messaging/thread/{token}/", "Messaging | LinkedIn"),
        ("/feed/", "Feed | LinkedIn"),
    ),
    "https://www.youtube.com": (("/watch?v={token}", "{topic}, explained - YouTube"),),
    "https://calendar.google.com": (("/calendar/u/0/r/week", "Fennloom - Calendar"),),
}
OCCASIONAL_SITES: dict[str, Pages] = {
    "https://stackoverflow.com": (("/questions/{number}/{slug}", "{topic} - Stack Overflow"),),
    "https://news.ycombinator.com": (("/item?id=41{number}", "{topic} | Hacker News"), ("/", "Hacker News")),
    "https://claude.ai": (("/chat/{token}", "{topic} - Claude"),),
    "https://x.com": (("/{org}/status/18{number}", "{company} on X"), ("/home", "Home / X")),
    "https://www.reddit.com": (("/r/{noun}/comments/{token}/", "{topic} : r/{noun}"),),
    "https://en.wikipedia.org": (("/wiki/{company}", "{company} - Wikipedia"),),
    "https://www.amazon.com": (("/dp/B0{number}", "Amazon.com: {company} {product}"),),
    "https://www.notion.so": (("/fennloom/{slug}-{token}", "{topic}"),),
    "https://www.figma.com": (("/design/{token}/{slug}", "{topic} \N{EN DASH} Figma"),),
    "https://linear.app": (("/fennloom/issue/ENG-{number}/{slug}", "ENG-{number} {topic}"),),
    "https://app.slack.com": (("/client/T04FENN/C{number}", "{noun} (Channel) - Fennloom - Slack"),),
    "https://web.whatsapp.com": (("/", "WhatsApp"),),
    "https://drive.google.com": (("/drive/folders/1{token}", "{topic} - Google Drive"),),
    "https://lu.ma": (("/{token}", "{company} meetup: {topic} · Luma"),),
    "https://duckduckgo.com": (("/?q={query}", "{words} at DuckDuckGo"),),
    "https://medium.com": (("/@{handle}/{slug}-{token}", "{topic} | by {person} | Medium"),),
    "https://docs.python.org": (("/3/search.html?q={noun}", "Search — Python documentation"),),
    "https://accounts.google.com": (("/signin", "Sign in - Google Accounts"),),
    "http://127.0.0.1:8000": (("/docs", "Fennloom API - Swagger UI"),),
}
# Hosts that no parser knows: each is made anew for an invented company.
UNKNOWN_SITES: dict[str, Pages] = {
    "https://www.{org}.example": (("/pricing", "Plans and pricing"), ("/blog/{slug}", "{topic}")),
    "https://docs.{org}.example": (("/guides/{slug}", "{topic} - Documentation"),),
    "https://news.{org}.example": (("/business/{slug}", "{company} rethinks its {noun}"),),
    "https://shop.{org}.example": (("/products/{number}", "{product} - free delivery"),),
    "https://app.{org}.example": (("/dashboard", "Dashboard"), ("/login", "Sign in")),
}
