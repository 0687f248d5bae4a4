"""Files and folders in titles, and the project that a path lies in."""

from ....events.urls.lazy_regex import regex
from ....events.urls.parts import words
from .words import is_one_of

_KINDS = {
    "document": words(
        """pdf doc docx docm odt rtf xls xlsx xlsm xlsb ods ppt pptx ppsx odp odg pages numbers epub djvu mobi hwp hwpx
        wps vsdx xps"""
    ),
    "video": words("mp4 mkv avi mov webm wmv m4v flv mpg mpeg"),
    "media": words("mp3 flac wav ogg opus m4a m4b aac"),
    "photo": words("jpg jpeg png gif webp heic bmp tif tiff avif"),
    "design": words("psd ai indd xcf kra svg blend dwg drawio prproj aep sketch fig"),
    "file": words(
        """txt md rst tex bib csv tsv json xml yml yaml toml ini cfg conf log sql sh ps1 bat py ipynb r rmd qmd m jl js
        jsx mjs ts tsx vue svelte html htm css scss c h cc cpp hpp cs java kt scala swift go rs rb php lua dart hs ex
        zig zip rar 7z tar gz"""
    ),
}
_EXTENSION = regex(r"(?<=\S)\.([A-Za-z0-9]{1,8})(?=$|[ :)\]*]|-[0-9])")
_ANY_FILE = regex(
    r"[^:]*\.(?!(?:com|org|net|io|dev|app|ai|co|de)$)[A-Za-z][\w-]{0,11}|Untitled-[0-9]+|Makefile|Dockerfile|LICENSE|README"
)
_ROOTED = regex(r"~|[/\\]|[A-Za-z]:[/\\]|(?:\.{2,3}|…)[^\s/\\]*[/\\]")
# A path among other words. It goes on past a space only when another slash follows.
PATH = regex(r"(?:^|(?<=[ (:\"]))(?:~(?=$|[/ )])|/(?=\w+/)|[A-Za-z]:\\|(?:\.\.|…)/)(?:[^ )\":>]| (?=[^ /\\]+[/\\]))*")
_SLASHES = regex(r"[/\\]+")
_HOME = regex(
    r"(?i)^(?:/+wsl[\w.$]*/[^/]+)?(?:/mnt/[a-z]|/cygdrive/[a-z]|/[a-z](?=/|$)|[a-z]:|/Volumes/[^/]+|/media/[^/]+/[^/]+)?"
    r"(?:(?:/var)?/(?:home|users)(?:/[^/]+)?|/root|~[^/]*|(?:\.{2,3}|…)[^/]*|/var(?=/www)|/opt|/mnt)?(?=/|$)"
)
_WORKTREES = regex(r"(?:/\.[\w-]{1,20})?[/._-]\.?worktrees?/|\.git/(?=[^/]+$)")
_FORGES = ("github.com", "gitlab.com", "bitbucket.org", "codeberg.org")


def find_file(title: str) -> tuple[str, str]:
    """The title as far as its first file name of a known sort, and that file's kind; or two empty strings."""
    for found in _EXTENSION.finditer(title):
        if kind := _kind_of(found[1]):
            return title[: found.end()], kind
    return "", ""


def file_kind(name: str) -> str:
    """The kind that the name's extension gives, or ""."""
    stem, _, extension = name.rpartition(".")
    return _kind_of(extension) if stem else ""


def _kind_of(extension: str) -> str:
    extension = extension.lower()
    return next((kind for kind, extensions in _KINDS.items() if extension in extensions), "")


def looks_like_file(text: str) -> bool:
    return _ANY_FILE.fullmatch(base_name(text)) is not None


def is_path(text: str) -> bool:
    return _ROOTED.match(text) is not None


def base_name(path: str) -> str:
    return _SLASHES.split(path.rstrip("/\\"))[-1].strip()


def is_home(path: str) -> bool:
    return not _folders(path)


def project_of_folder(path: str) -> str:
    """The project that someone working in this folder is in; "" for a home, Downloads or the system's folders."""
    return _project(_folders(_repository(path)), sure=True)


def project_around(folder: str) -> str:
    """The project that a folder lies in, when the path itself shows one: it has a `repos`, say, or a `src`."""
    return _project(_folders(folder), sure=False)


def project_of_file(path: str) -> str:
    return _project(_folders(path)[:-1], sure=False) if is_path(path) else ""


def project_of_workspace(workspace: str, branch: str = "") -> str:
    """A workspace, given by name or path, or a repository such as `acme/orchard`, as a project."""
    if is_path(workspace):
        workspace = _repository(workspace, branch)
    elif is_one_of("branches", workspace):
        return ""
    name = base_name(workspace).removesuffix(".git").removesuffix(".code-workspace").removesuffix(".sln")
    if is_path(workspace) and (is_home(workspace) or not (project_of_folder(workspace))):
        return ""
    return "" if is_one_of("user folders", name) or is_one_of("untitled", name) or name.startswith(".") else name


def _repository(path: str, branch: str = "") -> str:
    """Of a git worktree, the folder that is named after its repository; of anything else, the path itself."""
    path = path.replace("\\", "/").rstrip("/") or path
    if found := _WORKTREES.search(path):
        owner, below = path[: found.start()], path[found.end() :].split("/")
        # They lie in or beside the repository, or else in one folder for all: `~/worktrees/orchard/fix`.
        if _project(_folders(owner), sure=True):
            return owner
        return f"/{below[0]}" if len(below) > 1 else path
    names = [branch, branch.replace("/", "-"), base_name(branch)] if branch else []
    ends = [mark + name for name in names for mark in "/-_."]
    if is_one_of("branches", base_name(path)):
        ends.append(f"/{base_name(path)}")
    owner = next((path.removesuffix(end) for end in ends if path.endswith(end)), "")
    return owner if _project(_folders(owner), sure=True) else path


def _folders(path: str) -> list[str]:
    """The folders below the drive and the home."""
    return [folder for folder in _HOME.sub("", path.replace("\\", "/"), 1).split("/") if folder]


def _project(folders: list[str], sure: bool) -> str:
    """`sure` says that the last folder is worked in, so that it is the project when nothing else is."""
    name, rooted = "", False
    for index, folder in enumerate(folders):
        if name and (folder.startswith(".") or is_one_of("project parts", folder) or is_one_of("branches", folder)):
            return name
        if folder in _FORGES:
            return "".join(folders[index + 2 : index + 3])
        # The fish shell shortens each folder but the last to a letter.
        if is_one_of("project roots", folder) and (folder != "dev" or index or len(folders) > 1):
            name, rooted = "", True
        elif is_one_of("user folders", folder) or len(folder) == 1 or folder == "go":
            name = ""
        elif folder.startswith(".") or (not name and not rooted and is_one_of("system folders", folder)):
            return ""
        elif rooted:
            return folder
        else:
            name = folder
    return name if sure else ""
