description: A Stack Exchange Votes.xml with a word for each kind of vote.
fields:
  post_id: { path: "@PostId", type: int }
  vote: "@VoteTypeId"
  cast_on: { path: "@CreationDate", type: date }
rules:
  - trim: vote
  - lookup: { vote: { 1: accept, 2: upvote, 3: downvote } }
