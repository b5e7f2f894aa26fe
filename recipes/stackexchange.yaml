description: Every table of a Stack Exchange data dump, under the dump's own column names.

select: /*/row
shape: { attributes: "" }

# Nothing is left out. Columns that are not named here stay, as text.
rules:
  - coerce:
      Id: int
      AcceptedAnswerId: int
      AccountId: int
      CloseReasonId: int
      ExcerptPostId: int
      LastEditorUserId: int
      LinkTypeId: int
      OwnerUserId: int
      ParentId: int
      PostHistoryTypeId: int
      PostId: int
      PostTypeId: int
      RelatedPostId: int
      UserId: int
      VoteTypeId: int
      WikiPostId: int

      Age: int
      AnswerCount: int
      BountyAmount: int
      Class: int
      CommentCount: int
      Count: int
      DownVotes: int
      FavoriteCount: int
      Reputation: int
      Score: int
      UpVotes: int
      ViewCount: int
      Views: int

      ClosedDate: datetime
      CommunityOwnedDate: datetime
      CreationDate: datetime
      Date: datetime
      DeletionDate: datetime
      LastAccessDate: datetime
      LastActivityDate: datetime
      LastEditDate: datetime

      IsModeratorOnly: bool
      IsRequired: bool
      TagBased: bool

  # Older dumps write <a><b>, newer ones |a|b|.
  - split: { Tags: ["<", ">", "|"] }

tests:
  - name: posts, with tags in both spellings
    xml: |
      <posts>
        <row Id="1" Score="-2" CreationDate="2019-05-04T10:20:30.400" Tags="&lt;c#&gt;&lt;.net&gt;" Title="007"/>
        <row Id="2" ParentId="1" Tags="|c++|xml|" Mood="5"/>
      </posts>
    expect:
      - { Id: 1, Score: -2, CreationDate: "2019-05-04T10:20:30.400Z", Tags: ["c#", .net], Title: "007" }
      - { Id: 2, ParentId: 1, Tags: [c++, xml], Mood: "5" }
  - name: badges
    xml: <badges><row Id="3" UserId="-1" Name="Editor" Class="3" TagBased="False"/></badges>
    expect: [{ Id: 3, UserId: -1, Name: Editor, Class: 3, TagBased: false }]
