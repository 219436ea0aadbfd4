"""What a page adds when it is shown inside another, as in Posit Connect. `www/frame.js` shows it and sets its link."""

from htmltools import Tag, tags


def own_address(kind: str) -> Tag:
    link = tags.a(f"this {kind}'s own address", {"class": "own-address"}, href="./", target="_blank")
    text = "The app is shown inside another page, so the address bar does not lead here. To bookmark it, open "
    return tags.p({"class": "hint if-framed"}, text, link, ".")
