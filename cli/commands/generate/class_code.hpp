// The pieces of code that are generated for one class.
#pragma once

#include <fmt/core.h>

#include <string>
#include <utility>

#include "cli/commands/generate/model_names.hpp"

namespace attune::cli {

class Code {
 public:
  template <class... Arguments>
  void line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    text_ += fmt::vformat(format, fmt::make_format_args(arguments...));
    blank();
  }
  void blank() { text_ += '\n'; }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

// A relationship's parameters, as they are declared and as they are passed on.
struct ParameterCode {
  std::string declared;
  std::string arguments;
};

ParameterCode parameter_code(const ClassNames& names, const Relationship& relationship);

void write_enum(Code& code, const ModelNames& all, const EnumNames& names);  // with its Converter
void write_row_class(Code& code, const ModelNames& all, const Class& mapped);
void write_relationship_definitions(Code& code, const ModelNames& all, const Class& mapped);
void write_finder(Code& code, const ModelNames& all, const Class& mapped);
void write_editor(Code& code, const ModelNames& all, const Class& mapped);
void write_traits(Code& code, const ModelNames& all, const Class& mapped);

// `complete` says, for each class, whether its header is included.
void write_data_struct(Code& code, const ModelNames& all, const Class& mapped, const std::vector<bool>& complete);
void write_data_traits(Code& code, const ModelNames& all, const Class& mapped);

}  // namespace attune::cli
