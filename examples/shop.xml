<?xml version="1.0" encoding="UTF-8"?>
<shop name="Pots &amp; Pans">
  <order id="100" placed="2024-06-01T09:00:00+02:00">
    <customer><name>Corner Café</name><zip>01234</zip></customer>
    <item sku="ladle"><price>7.50</price></item>
  </order>
  <order id="101" placed="2024-06-02T14:30:00+02:00">
    <customer><name>Harbour Canteen</name><zip>56789</zip></customer>
    <item sku="pot"><price>42</price></item>
    <item sku="lid"><price>9.95</price></item>
    <note>Leave at the back door</note>
  </order>
  <order id="102" placed="2024-06-02T16:05:00+02:00">
    <customer><name>Night Bakery</name><zip>04321</zip></customer>
    <item sku="whisk"><price>5.25</price></item>
  </order>
</shop>
