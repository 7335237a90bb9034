<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>Author</ClassName>
  <DefaultTable>AUTHOR</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="handle" javaType="String" columnName="HANDLE" nullable="false" maxLength="40"/>
  <Relationship name="books" relatedObject="Book" cardinality="one-to-many" orderBy="price desc" foreignKey="false">
    this.id = Book.authorId
  </Relationship>
  <Relationship name="booksInPrint" relatedObject="Book" cardinality="one-to-many" foreignKey="false">
    this.id = Book.authorId and Book.inPrint = true
  </Relationship>
  <Relationship name="booksOver" relatedObject="Book" cardinality="one-to-many" parameters="double least" foreignKey="false">
    this.id = Book.authorId and Book.price &gt; {least}
  </Relationship>
  <Index name="byHandle" unique="true">handle</Index>
</MithraObject>
