<?php
/**
 * Removes the settings, and with them the token.
 *
 * @package RoseNets
 */

defined( 'WP_UNINSTALL_PLUGIN' ) || exit;

delete_option( 'woocommerce_rosenets_settings' );
