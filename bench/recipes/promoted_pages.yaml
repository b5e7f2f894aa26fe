description: Whole pages of a MediaWiki export, with some of the revision's values at the top.
select: page
rules:
  - promote: { revision_id: revision/id, edited: revision/timestamp, editor: revision/contributor/username }
  - rename: { id: page_id }
  - coerce: { page_id: int, revision_id: int, edited: datetime }
