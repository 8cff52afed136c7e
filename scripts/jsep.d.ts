// What tsc takes "npm:jsep" to be. The package's own types declare only its plain name.

import jsep from "jsep";

export default jsep;
