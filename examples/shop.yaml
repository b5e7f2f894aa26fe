select: /shop/order
fields:
  id: { path: "@id", type: int }
  shop: ../@name
  customer: customer/name
  items: { path: item, list: true, fields: { sku: "@sku", price: { path: price, type: float } } }
rules:
  - filter: { id: { gt: 100 } }
  - rename: { customer: buyer }
tests:
  - xml: <shop name="s"><order id="101"/></shop>
    expect: [{ id: 101, shop: s, buyer: null, items: [] }]
