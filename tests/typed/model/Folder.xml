<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Folder</ClassName>
  <DefaultTable>FOLDER</DefaultTable>
  <Attribute name="folderId" javaType="int" columnName="FOLDER_ID" primaryKey="true" mutablePrimaryKey="true"/>
  <Attribute name="parentId" javaType="int" columnName="PARENT_ID"/>
  <Attribute name="coverOf" javaType="int" columnName="COVER_OF"/>
  <Relationship name="children" relatedObject="Folder" cardinality="one-to-many" relatedIsDependent="true" orderBy="folderId">
    this.folderId = Folder.parentId
  </Relationship>
  <Relationship name="cover" relatedObject="Folder" cardinality="one-to-one" relatedIsDependent="true">
    this.folderId = Folder.coverOf
  </Relationship>
</MithraObject>
