"""Loads a Stack Exchange Posts.xml into SQLite the usual way. Usage: posts_to_sqlite.py POSTS DATABASE"""

import sqlite3
import sys
from itertools import islice
from xml.etree.ElementTree import iterparse

# SQLite itself turns the digits into integers. Dates and tags stay as written, which spares this side some work.
INTEGERS = """Id PostTypeId AcceptedAnswerId ParentId Score ViewCount OwnerUserId LastEditorUserId AnswerCount
    CommentCount FavoriteCount""".split()
TEXTS = """CreationDate Body OwnerDisplayName LastEditorDisplayName LastEditDate LastActivityDate Title Tags ClosedDate
    CommunityOwnedDate ContentLicense""".split()
NAMES = INTEGERS + TEXTS


def rows(path):
    events = iterparse(path, events=("start",))
    _, root = next(events)
    for _, element in events:
        yield tuple(map(element.attrib.get, NAMES))
        root.clear()


database = sqlite3.connect(sys.argv[2])
columns = [f"{name} INTEGER" for name in INTEGERS] + [f"{name} TEXT" for name in TEXTS]
database.execute(f"CREATE TABLE posts ({', '.join(columns)})")
posts = rows(sys.argv[1])
while batch := list(islice(posts, 1000)):
    database.executemany(f"INSERT INTO posts VALUES ({', '.join('?' * len(NAMES))})", batch)
database.commit()
