description: The questions of a Stack Exchange Posts.xml that have a score of ten or more.
rules:
  - coerce: { "@Id": int, "@Score": int }
  - filter: { "@PostTypeId": 1, "@Score": { gte: 10 } }
