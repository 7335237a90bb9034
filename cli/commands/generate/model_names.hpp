// The C++ names of everything in a model.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "attune/model.hpp"
#include "cli/commands/generate/identifiers.hpp"

namespace attune::cli {

using ValuePath = std::vector<std::string>;

// A member has the same name in a class, its Data, its Finder and its Editor, and in those of its subclasses.
struct ClassNames {
  std::string space;
  std::string object;
  std::string data;
  std::string finder;
  std::string editor;
  std::vector<std::string> attributes;
  std::vector<std::string> axes;
  std::vector<std::string> relationships;
  std::map<ValuePath, std::string> embedded_values;
  NameScope members;  // which has all of those; a copy names setters and the like

  std::string qualified(const std::string& type) const { return "::" + space + "::" + type; }
};

// The struct for a type of embedded value. It has each member that some class maps.
struct ValueStruct {
  struct Member {
    std::string mapped_name;
    std::string name;
    std::string type;
    bool nullable = false;
  };

  std::string mapped_name;
  std::string name;
  std::vector<Member> members;
  NameScope scope;
};

struct EnumNames {
  const Attribute* attribute = nullptr;  // the first that has it
  std::string name;
  std::vector<std::string> enumerators;
};

class ModelNames {
 public:
  // With an empty `only_space`, each class is in its package's namespace.
  ModelNames(const Model& model, const std::string& only_space);

  const Model& model() const { return model_; }
  const std::string& space() const { return space_; }  // of model() and the embedded values
  const ClassNames& operator[](std::size_t class_index) const { return classes_[class_index]; }
  const ClassNames& operator[](const Class& mapped) const { return classes_[mapped.index]; }
  std::string object_type(std::size_t class_index) const;

  const std::vector<EnumNames>& enums() const { return enums_; }
  std::string enum_type(const std::string& mapped_name) const;
  const std::vector<ValueStruct>& value_structs() const { return structs_; }  // each after those that it contains
  std::string value_struct_type(const EmbeddedValue& value) const;
  // The way to an attribute from the embedded value that is `depth` levels into its path: ".depth.metres".
  std::string member_access(const Class& mapped, const Attribute& attribute, std::size_t depth) const;

 private:
  void name_members(const Class& mapped);
  void add_value_struct(const Class& mapped, const EmbeddedValue& value);
  void order_value_structs();
  void add_enum(const Class& mapped, const Attribute& attribute);
  const ValueStruct& value_struct(const std::string& mapped_name) const;

  const Model& model_;
  std::string space_;
  NameScope types_;
  std::vector<ClassNames> classes_;
  std::vector<ValueStruct> structs_;
  std::vector<EnumNames> enums_;
};

bool lies_within(const ValuePath& path, const EmbeddedValue& value);

}  // namespace attune::cli
