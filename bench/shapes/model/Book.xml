<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>Book</ClassName>
  <DefaultTable>BOOK</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="authorId" javaType="int" columnName="AUTHOR_ID" nullable="false"/>
  <Attribute name="title" javaType="String" columnName="TITLE" nullable="false" maxLength="40"/>
  <Attribute name="genre" javaType="String" columnName="GENRE" nullable="false" maxLength="40"/>
  <Attribute name="price" javaType="double" columnName="PRICE" nullable="false"/>
  <Attribute name="pages" javaType="int" columnName="PAGES" nullable="false"/>
  <Attribute name="inPrint" javaType="boolean" columnName="IN_PRINT" nullable="false"/>
  <Attribute name="added" javaType="Timestamp" columnName="ADDED" nullable="false"/>
  <Relationship name="author" relatedObject="Author" cardinality="many-to-one" foreignKey="false">
    this.authorId = Author.id
  </Relationship>
  <Relationship name="tags" relatedObject="Tag" cardinality="many-to-many" foreignKey="false">
    this.id = BookTag.bookId and BookTag.tagId = Tag.id
  </Relationship>
</MithraObject>
