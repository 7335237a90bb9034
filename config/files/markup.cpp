#include "config/files/markup.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "config/files/decode.hpp"

namespace attune::detail {
namespace {

bool is_xml_character(std::uint32_t code) {
  return code == '\t' || code == '\n' || code == '\r' || (code >= ' ' && code < 0xD800) ||
         (code >= 0xE000 && code <= 0x10FFFF);
}

// An ampersand that starts nothing like a reference, as in a URL, stands for itself.
bool is_unknown_reference(std::string_view rest) {
  std::size_t end = 1;
  while (end < rest.size() && (absl::ascii_isalnum(static_cast<unsigned char>(rest[end])) || rest[end] == '#')) {
    ++end;
  }
  if (end == 1 || end == rest.size() || rest[end] != ';') {
    return false;
  }
  std::string_view name = rest.substr(1, end - 1);
  if (!name.starts_with('#')) {
    return name != "lt" && name != "gt" && name != "amp" && name != "quot" && name != "apos";
  }
  const bool hexadecimal = name.starts_with("#x");
  name.remove_prefix(hexadecimal ? 2 : 1);
  std::uint32_t code = 0;
  const auto [stop, error] = std::from_chars(name.data(), name.data() + name.size(), code, hexadecimal ? 16 : 10);
  return error != std::errc() || stop != name.data() + name.size() || !is_xml_character(code);
}

class MarkupScanner {
 public:
  explicit MarkupScanner(std::string_view text) : rest_(text) {}

  // What is wrong, or nothing.
  std::string_view scan() {
    while (!rest_.empty() && fault_.empty()) {
      if (in_tag_ || rest_.front() != '<' || !take_section()) {
        take_character();
      }
    }
    return fault_;
  }
  std::string& kept() { return kept_; }

 private:
  bool take_section() {
    if (rest_.starts_with("<!--")) {
      drop(through("-->", 4, "this comment is never closed"));
    } else if (rest_.starts_with("<?")) {
      drop(through("?>", 2, "this <? is never closed"));
    } else if (rest_.starts_with("<![CDATA[")) {
      kept_ += through("]]>", 9, "this CDATA section is never closed");
    } else if (rest_.starts_with("<!")) {
      const std::string_view declaration = through(">", 2, "this <! is never closed");
      if (!declaration.starts_with("<!DOCTYPE") || declaration.find('[') != std::string_view::npos) {
        fault_ = "entities and other declarations of a document type are not read; write the text in their place";
      } else {
        drop(declaration);
      }
    } else {
      return false;
    }
    return true;
  }

  void take_character() {
    const char next = rest_.front();
    if (next == '&' && is_unknown_reference(rest_)) {
      fault_ = "unknown entity: only &lt; &gt; &amp; &quot; &apos; and the numbers of characters are known";
      return;
    }
    if (quote_ != 0) {
      quote_ = next == quote_ ? '\0' : quote_;
    } else if (in_tag_ && (next == '"' || next == '\'')) {
      quote_ = next;
    } else if (next == '<' || next == '>') {
      in_tag_ = next == '<';
    }
    kept_ += next;
    rest_.remove_prefix(1);
  }

  std::string_view through(std::string_view closing, std::size_t from, std::string_view if_missing) {
    const std::size_t end = rest_.find(closing, from);
    if (end == std::string_view::npos) {
      fault_ = if_missing;
      return {};
    }
    const std::string_view section = rest_.substr(0, end + closing.size());
    rest_.remove_prefix(section.size());
    return section;
  }

  void drop(std::string_view section) { kept_.append(count_line_breaks(section), '\n'); }

  std::string_view rest_;
  std::string kept_;
  std::string_view fault_;
  bool in_tag_ = false;
  char quote_ = 0;
};

}  // namespace

std::optional<std::string> plain_markup(std::string_view text, const std::string& file, Findings& findings) {
  MarkupScanner scanner(text);
  const std::string_view fault = scanner.scan();
  const std::string_view kept = scanner.kept();
  const auto* control = std::ranges::find_if_not(kept, [](unsigned char byte) { return is_xml_character(byte); });
  if (control != kept.end()) {
    findings.error({file, count_line_breaks({kept.begin(), control}) + 1},
                   "the control character {:#04x} is not allowed in XML", static_cast<int>(*control));
    return std::nullopt;
  }
  if (!fault.empty()) {
    findings.error({file, count_line_breaks(kept) + 1}, "{}", fault);
    return std::nullopt;
  }
  return std::move(scanner.kept());
}

}  // namespace attune::detail
