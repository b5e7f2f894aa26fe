description: The posts, pages and attachments of a WordPress export (WXR), with their comments.

# Left out on purpose: all that stands outside the items, which is the site's own details, its authors and its lists of
# terms; pubDate, which says what published does; a post's password; and the email and IP addresses of commenters.

# The prefixes match as written, since their URIs change with the version of the export.
select: /rss/channel/item

fields:
  id: { path: wp:post_id, type: int }
  type: wp:post_type
  status: wp:status
  title: title
  link: link
  slug: wp:post_name
  author: dc:creator
  # WordPress writes zeros for a time that it doesn't have. Plugins write other times that never were.
  published: { path: "wp:post_date_gmt[.!='0000-00-00 00:00:00']", type: datetime, lenient: true }
  modified: { path: "wp:post_modified_gmt[.!='0000-00-00 00:00:00']", type: datetime, lenient: true }
  # The site's own clock, in a zone that the export doesn't name. Drafts have only this.
  local_date: wp:post_date
  parent_id: { path: wp:post_parent, type: int }
  sticky: { path: wp:is_sticky, type: bool }
  categories: { path: "category[@domain='category']", list: true }
  tags: { path: "category[@domain='post_tag'] | category[@domain='tag'][@nicename]", list: true }
  excerpt: excerpt:encoded
  content: content:encoded
  attachment_url: wp:attachment_url
  meta: { path: wp:postmeta, list: true, fields: &meta { key: wp:meta_key, value: wp:meta_value } }
  comments:
    path: wp:comment
    list: true
    fields:
      id: { path: wp:comment_id, type: int }
      parent_id: { path: wp:comment_parent, type: int }
      author: wp:comment_author
      published: { path: "wp:comment_date_gmt[.!='0000-00-00 00:00:00']", type: datetime, lenient: true }
      approved: wp:comment_approved
      type: wp:comment_type
      content: wp:comment_content
      author_url: wp:comment_author_url
      user_id: { path: wp:comment_user_id, type: int }
      local_date: wp:comment_date
      meta: { path: wp:commentmeta, list: true, fields: *meta }
  # Those of every taxonomy, categories and tags too.
  terms: { path: category, list: true, fields: { taxonomy: "@domain", slug: "@nicename", name: . } }
  guid: guid
  description: description
  local_modified: wp:post_modified
  menu_order: { path: wp:menu_order, type: int }
  comment_status: wp:comment_status
  ping_status: wp:ping_status
  # Its content is in the export all the same.
  has_password: { path: "wp:post_password[.!='']", type: exists }

tests:
  - name: a draft with a comment, a custom taxonomy and a time that never was
    xml: |
      <rss xmlns:wp="http://wordpress.org/export/1.2/" xmlns:content="http://purl.org/rss/1.0/modules/content/">
        <channel>
          <title>The site</title>
          <item>
            <title>Soup</title><link>https://example.org/?p=3</link>
            <content:encoded><![CDATA[<p>Stir.</p>]]></content:encoded>
            <wp:post_id>3</wp:post_id><wp:post_type>post</wp:post_type><wp:status>draft</wp:status>
            <wp:post_date>2022-02-01 09:00:00</wp:post_date><wp:post_date_gmt>0000-00-00 00:00:00</wp:post_date_gmt>
            <category domain="category" nicename="food">Food</category>
            <category domain="post_tag" nicename="hot">hot</category>
            <category domain="product_cat" nicename="pots">Stock pots</category>
            <wp:post_modified_gmt>-0001-11-30 00:00:00</wp:post_modified_gmt><wp:post_password>x</wp:post_password>
            <wp:comment>
              <wp:comment_id>5</wp:comment_id><wp:comment_date_gmt>2022-02-02 10:00:00</wp:comment_date_gmt>
              <wp:comment_content>More salt.</wp:comment_content><wp:comment_approved>spam</wp:comment_approved>
              <wp:commentmeta><wp:meta_key>rating</wp:meta_key><wp:meta_value>4</wp:meta_value></wp:commentmeta>
            </wp:comment>
          </item>
        </channel>
      </rss>
    expect:
      - id: 3
        type: post
        status: draft
        title: Soup
        link: https://example.org/?p=3
        slug: null
        author: null
        published: null
        modified: null
        local_date: "2022-02-01 09:00:00"
        parent_id: null
        sticky: null
        categories: [Food]
        tags: [hot]
        excerpt: null
        content: <p>Stir.</p>
        attachment_url: null
        meta: []
        comments:
          - id: 5
            parent_id: null
            author: null
            published: "2022-02-02T10:00:00Z"
            approved: spam
            type: null
            content: More salt.
            author_url: null
            user_id: null
            local_date: null
            meta: [{ key: rating, value: "4" }]
        terms:
          - { taxonomy: category, slug: food, name: Food }
          - { taxonomy: post_tag, slug: hot, name: hot }
          - { taxonomy: product_cat, slug: pots, name: Stock pots }
        guid: null
        description: null
        local_modified: null
        menu_order: null
        comment_status: null
        ping_status: null
        has_password: true
