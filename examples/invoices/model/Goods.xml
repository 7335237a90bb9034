<MithraObject objectType="transactional" drafts="true" discriminatorValue="goods">
  <PackageName>invoices</PackageName>
  <ClassName>Goods</ClassName>
  <SuperClass name="Item" generated="true"/>
  <Attribute name="grams" javaType="int" columnName="GRAMS"/>
</MithraObject>
