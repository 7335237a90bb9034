<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>BookTag</ClassName>
  <DefaultTable>BOOK_TAG</DefaultTable>
  <Attribute name="bookId" javaType="int" columnName="BOOK_ID" primaryKey="true"/>
  <Attribute name="tagId" javaType="int" columnName="TAG_ID" primaryKey="true"/>
</MithraObject>
