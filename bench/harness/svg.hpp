// A picture of boxes and text. It has a background of its own, so that it reads the same on light and dark pages.
#pragma once

#include <pugixml.hpp>

#include <filesystem>
#include <string>

namespace attune::bench {

inline constexpr const char* ink = "#1f2328";
inline constexpr const char* faint_ink = "#59636e";
inline constexpr const char* blue_ink = "#0969da";

class Svg {
 public:
  explicit Svg(const char* title);

  pugi::xml_node box(double x, double y, double width, double height, const char* fill);
  pugi::xml_node text(double x, double baseline, const std::string& words, const char* fill);
  void save(double width, double height, const std::filesystem::path& file);

 private:
  pugi::xml_node element(const char* name, double x, double y, const char* fill);

  pugi::xml_document document_;
  pugi::xml_node root_;
  pugi::xml_node background_;
};

}  // namespace attune::bench
