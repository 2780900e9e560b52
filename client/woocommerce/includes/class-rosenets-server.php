<?php
/**
 * Calls to the RoseNets server.
 *
 * @package RoseNets
 */

defined( 'ABSPATH' ) || exit;

/** All of an instance's calls together wait no longer than its time limit. */
final class RoseNets_Server {
	/** After a failure, pages do not ask again while this transient lasts. */
	public const PAUSE = 'rosenets_pause';

	private float $seconds_left;

	public function __construct( float $seconds = 0.4 ) {
		$this->seconds_left = $seconds;
	}

	/**
	 * Calls a method of RecommenderService.
	 *
	 * @return array|WP_Error The response.
	 */
	public function call( string $method, array $request ) {
		if ( $this->seconds_left < 0.01 || get_transient( self::PAUSE ) ) {
			return new WP_Error( 'unavailable', __( 'The server is slow or down.', 'rosenets' ) );
		}
		$response = $this->post( $method, wp_json_encode( $request ) );
		$status   = (int) wp_remote_retrieve_response_code( $response );
		$answer   = json_decode( wp_remote_retrieve_body( $response ), true );
		if ( 200 === $status && is_array( $answer ) ) {
			return $answer;
		}
		/* translators: %d: an HTTP status. */
		$cause = $answer['message'] ?? sprintf( __( 'The answer, with status %d, is not that of RoseNets\' API.', 'rosenets' ), $status );
		$error = is_wp_error( $response ) ? $response : new WP_Error( $answer['code'] ?? 'unknown', $cause );
		// A server that only refuses one request, or refuses writes, still answers the next page at once.
		if ( 400 !== $status && ( is_wp_error( $response ) || 'RecordEvents' !== $method ) ) {
			set_transient( self::PAUSE, true, 30 );
			wc_get_logger()->warning( "$method failed: " . $error->get_error_message(), array( 'source' => 'rosenets' ) );
		}
		return $error;
	}

	/** @return array|WP_Error */
	private function post( string $method, string $body ) {
		// WordPress raises any shorter timeout to a second.
		$limit = function ( $curl ): void {
			curl_setopt( $curl, CURLOPT_NOSIGNAL, true );
			curl_setopt( $curl, CURLOPT_TIMEOUT_MS, (int) ( 1000 * $this->seconds_left ) );
		};
		$start = microtime( true );
		add_action( 'http_api_curl', $limit );
		$response = wp_remote_post(
			untrailingslashit( RoseNets_Settings::value( 'url' ) ) . "/rosenets.v1.RecommenderService/$method",
			array(
				'headers'     => array(
					'Authorization' => 'Bearer ' . RoseNets_Settings::value( 'token' ),
					'Content-Type'  => 'application/json',
				),
				'body'        => $body,
				'timeout'     => $this->seconds_left,
				'redirection' => 0,
			)
		);
		remove_action( 'http_api_curl', $limit );
		$this->seconds_left -= microtime( true ) - $start;
		return $response;
	}
}
